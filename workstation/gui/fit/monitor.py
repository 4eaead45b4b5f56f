"""The fit of a live sensor, as Record shows it."""

from collections import deque

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame

from workstation.acquisition.sensor import Sensor
from workstation.analysis.fit import DEFAULT_CRITERION, advice_on, assess_fit, fit_criterion
from workstation.model import Recording, Role
from workstation.sdk import Fit, Verdict

from ..jobs import Jobs
from ..widgets import IconLabel, describe, label, row, set_tone
from .watch import FitWatch
from .wording import main_reason, tone_of

_SPAN_S = 25.0
_EVERY_MS = 2000
# A verdict is shown once it has come this many times running, so that it does not flicker.
_STEADY_LOOKS = 2
# Movement says nothing about the strap, and Record reports it already.
_UNTELLING = (Verdict.HOLD_STILL, Verdict.MEASURE_AGAIN)


class FitMonitor(QFrame):
    """It is empty until the first verdict, and for a sensor with one wavelength."""

    def __init__(self, sensor: Sensor) -> None:
        super().__init__()
        self._sensor = sensor
        self._watch: FitWatch | None = None
        self._recent: deque[Verdict] = deque(maxlen=_STEADY_LOOKS)
        self._was_good = False
        self._icon, self.words = IconLabel("info", 16), label()
        self._icon.hide()
        layout = row(self._icon, self.words, spacing=5)
        layout.setContentsMargins(8, 2, 8, 2)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent) -> None:
        if self._watch is None:
            self._watch = FitWatch(Jobs.of(self), self, _EVERY_MS)
            self._watch.seen.connect(self._take)
            self._watch.failed.connect(self._show_failure)
        self._watch.start(self._sensor, lambda: _SPAN_S, self._judge)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._watch:
            self._watch.stop()
        self._take(None)

    def _judge(self, recent: Recording) -> Fit:
        values = self._sensor.source.profile.parameters.get(DEFAULT_CRITERION)
        return assess_fit(recent, fit_criterion(None, values))

    def _take(self, fit: Fit | None) -> None:
        if fit is None or not fit.traces:
            self._recent.clear()
            self._show("", "", "")
            return
        self._recent.append(fit.verdict)
        if self._recent.count(fit.verdict) < _STEADY_LOOKS:
            return
        tip = f"{advice_on(fit.verdict)} {main_reason(fit)}".strip()
        if fit.verdict in _UNTELLING:
            self._show("Fit: not known during movement", "", tip)
            return
        self._was_good |= fit.acceptable
        opening = "The fit has worsened" if self._was_good and not fit.acceptable else "Fit"
        self._show(f"{opening}: {fit.verdict}", tone_of(fit.verdict), tip)

    def _show_failure(self, problem: str) -> None:
        channels = self._sensor.track.channels() if self._sensor.track else ()
        if any(channel.role is Role.RED for channel in channels):
            self._show("Fit: not checked", "", problem)

    def _show(self, text: str, tone: str, tip: str) -> None:
        self.words.setText(text)
        describe(self, text, tip)
        self._icon.setVisible(bool(tone))
        if tone:
            self._icon.set_icon(tone, tone)
        self.setProperty("look", "banner" if tone in ("warning", "danger") else "")
        set_tone(self, tone)
