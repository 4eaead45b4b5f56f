"""The window's breathing wave against the reference, where reference breaths are edited."""

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ..plots import Line, Rule
from ..widgets import column, label
from ..workspace import Context
from .focus import Focus
from .steps.view import standardized
from .time_plot import TimePlot

_KEYS = (
    "Point at a breath and press a key:  B adds a reference breath there,  M moves the nearest one "
    "there,  Delete removes it.  Marked breaths take the place of a respiration channel as the "
    "reference."
)


class BreathsPage(QWidget):
    def __init__(self, context: Context, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = context.document, focus
        self.plot = TimePlot(focus, "Breaths", "Standard deviations")
        self.setLayout(column((self.plot, 1), label(_KEYS, "small", wrap=True), margin=4))
        focus.inspected.connect(self._refresh)
        self._document.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        recording, inspection, span_s = (
            self._document.recording,
            self._focus.inspection,
            self._focus.span_s,
        )
        if not self.isVisible() or recording is None or span_s is None:
            return
        lines = []
        if inspection and (wave := inspection.estimate.breathing_wave):
            lines.append(Line(wave.x, standardized(wave.y), inspection.settings.method, width_px=2))
        if inspection and (wave := inspection.reference_wave):
            lines.append(Line(wave.x, standardized(wave.y), wave.label, 1, "dash"))
        breaths_s = np.array(
            [at_s for at_s in recording.breaths_s if span_s[0] <= at_s <= span_s[1]]
        )
        name = "reference breaths" + (" (manual)" if recording.breaths_edited else "")
        lines.append(Line(breaths_s, np.full(len(breaths_s), -2.8), name, 1, "points", 3, "t1"))
        self.plot.set_lines(lines)
        self.plot.set_rules([Rule(at_s, color=1) for at_s in breaths_s])
        self.plot.show_span(*span_s)
        self.plot.view_box.setYRange(-3, 3)
