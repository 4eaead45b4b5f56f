"""The bar above every workspace: whose the screen is, and who is being measured."""

from PySide6.QtWidgets import QFrame

from workstation.model.recording import pretence_of

from ..widgets import Badge, ElidedLabel, IconLabel, button, describe, label, row, set_tone
from ..workspace import Context
from .control import RecordingControl
from .markers import MarkerNamer
from .visits import Visits

_HEIGHT_PX = 44
_LONGEST_CODE_PX = 380


class VisitBar(QFrame):
    """`code` is always of what is on the screen. If that is not the visit, `aside` names that."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setObjectName("visit")
        self.setFixedHeight(_HEIGHT_PX)
        self._context = context
        self._visits, self._control = context.shared(Visits), context.shared(RecordingControl)
        self._icon = IconLabel("person", 26)
        self.code, self.caption = ElidedLabel(look="large"), ElidedLabel(look="muted")
        self.aside, self.badge = ElidedLabel(look="title"), Badge()
        for each in (self.code, self.aside):
            each.setMaximumWidth(_LONGEST_CODE_PX)
        describe(self.code, "Subject code")
        self.clock = label(look="heading")
        self.clock.setAccessibleName("Recording time")
        set_tone(self.clock, "danger")
        namer = context.shared(MarkerNamer)
        tip = "Mark this moment in the recording (Ctrl+M)"
        self.marker = button("Marker", tip, lambda: namer.mark(to_type=True))
        tip = "End this visit, clear the screen and ask for the next code (Ctrl+N)"
        self.new_person = button("New person", tip, self._visits.new_person)
        layout = row(
            self._icon,
            self.code,
            self.badge,
            (self.caption, 1),
            self.aside,
            self.clock,
            self.marker,
            self.new_person,
            spacing=12,
        )
        layout.setContentsMargins(12, 0, 8, 0)
        self.setLayout(layout)
        self._visits.ticked.connect(self._refresh)
        context.shown_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        visit, shown = self._visits.current, self._context.shown
        devices = "; ".join(sensor.source.title for sensor in visit.sensors)
        own = visit.subject_code
        is_other = shown is not None and not (own and shown.subject_code == own)
        code = shown.subject_code if shown else own
        self.code.setText(code or ("No code" if shown else "No code yet"))
        self.code.setEnabled(bool(code))
        self._icon.set_icon("open" if is_other else "person", "muted" if is_other else "accent")
        self.badge.show_word(pretence_of(shown.device if shown else devices))
        caption = "" if own else "A code is asked for when there is something to save."
        self.caption.setText(shown.description if shown else caption)
        self.aside.setText(f"Now measuring {own}" * is_other * bool(own))
        set_tone(self, "warning" if is_other and own else "")
        self.clock.setText(self._control.news)
        self.marker.setVisible(self._control.recorder is not None)
