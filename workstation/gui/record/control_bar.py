"""The controls above the live panels."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QLineEdit, QSizePolicy, QWidget

from workstation.acquisition.recorder import Recorder
from workstation.model import clock_text

from ..parameter_form import NumberBox
from ..preferences import Preferences
from ..widgets import button, describe, label, row, set_tone
from .readouts import Limits


class ControlBar(QWidget):
    def __init__(
        self,
        preferences: Preferences,
        on_add: Callable[[], object],
        on_marker: Callable[[], object],
        on_record: Callable[[], object],
    ) -> None:
        super().__init__()
        self._preferences = preferences
        self.subject = QLineEdit(placeholderText="Subject code", maxLength=64)
        self.subject.setFixedWidth(130)
        self.notes = QLineEdit(placeholderText="Notes")
        describe(self.subject, "Subject code", "A code for the person; not their name")
        describe(self.notes, "Notes", "Kept with the session; you can change them later")
        limits = self._make_limits()
        self.add = button("Add sensor…", "Connect one more sensor", on_add)
        self.marker = button("Marker (M)", "Mark this moment in the recording", on_marker)
        self.clock = label("", "heading")
        self.clock.setAccessibleName("Recording time")
        self.clock.setMinimumWidth(150)
        self.record = button("Record", "Start recording (Ctrl+R)", on_record, "primary")
        self.stop = button(
            "Stop", "Stop recording and save the session (Ctrl+R)", on_record, "danger"
        )
        for each in (self.record, self.stop):
            each.setMinimumSize(110, 36)
        self.setLayout(
            row(
                self.subject,
                (self.notes, 1),
                *limits,
                self.add,
                self.marker,
                self.clock,
                self.record,
                self.stop,
            )
        )

    @property
    def limits(self) -> Limits | None:
        return Limits(self.low.value(), self.high.value()) if self.limited.isChecked() else None

    def show_state(self, recorder: Recorder | None, is_busy: bool) -> None:
        self.record.setVisible(recorder is None)
        self.stop.setVisible(recorder is not None)
        self.stop.setEnabled(not is_busy)
        self.marker.setEnabled(recorder is not None and not is_busy)
        self.add.setEnabled(recorder is None)
        text = "○ Not recording"
        if recorder:
            text = f"● Recording {clock_text(recorder.elapsed_s)}"
            text = text if recorder.has_samples and not is_busy else "◌ One moment…"
        self.clock.setText(text)
        set_tone(self.clock, "danger" if recorder else "")

    def _make_limits(self) -> list[QWidget]:
        self.limited = QCheckBox("Limits")
        self.limited.setChecked(self._preferences.get("limits_on", False))
        self.low = NumberBox(1, 98, 1, decimals=0)
        self.high = NumberBox(2, 99, 1, "/min", 0)
        describe(self.limited, "Limits", "Highlight a rate outside these limits. It is no alarm")
        for box, key, name, usual in (
            (self.low, "limit_low_bpm", "Lower limit", 8),
            (self.high, "limit_high_bpm", "Upper limit", 25),
        ):
            describe(box, name, f"{name}, in breaths a minute")
            box.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            box.setValue(min(max(self._preferences.get(key, usual), 1), 99))
        self._keep_limits()
        for signal in (self.limited.toggled, self.low.valueChanged, self.high.valueChanged):
            signal.connect(self._limits_changed)
        return [self.limited, self.low, label("to", "muted"), self.high]

    def _keep_limits(self) -> None:
        self.high.setMinimum(self.low.value() + 1)
        for box in (self.low, self.high):
            box.setEnabled(self.limited.isChecked())

    def _limits_changed(self) -> None:
        self._keep_limits()
        self._preferences.set("limits_on", self.limited.isChecked())
        self._preferences.set("limit_low_bpm", round(self.low.value()))
        self._preferences.set("limit_high_bpm", round(self.high.value()))
