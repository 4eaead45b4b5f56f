"""The method's spectrum over the whole recording."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from workstation.analysis.views.spectrum_map import spectrum_map
from workstation.figures.steps import map_panel
from workstation.model import RateResult, TimeFrequency

from ..widgets import MessageOr
from ..workspace import Context
from .focus import Focus
from .time_plot import TimePlot


class MapPage(QWidget):
    """The map takes as long as the analysis, so it is made only while this page is showing."""

    def __init__(self, context: Context, focus: Focus) -> None:
        super().__init__()
        self._document, self._jobs = context.document, context.jobs
        self._mapped: RateResult | None = None
        self.plot = TimePlot(focus)
        self.plot.clicked.connect(lambda time_s, _: focus.centre_on(time_s))
        self._faces = MessageOr(self)
        self.message = self._faces.message
        self._faces.addWidget(self.plot)
        self._document.result_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._jobs.cancel(self)

    def _refresh(self) -> None:
        recording, result = self._document.recording, self._document.result
        if not self.isVisible() or (result and result is self._mapped):
            return
        self._mapped = None
        self._jobs.cancel(self)
        if recording is None or result is None:
            self._faces.say(self._document.problem or "Waiting for the analysis…")
            return
        self._faces.say("Mapping…")
        self._jobs.start(
            self,
            "Mapping the spectrum",
            lambda progress: spectrum_map(recording, result.settings, progress),
            lambda spectra: self._show(spectra, result),
            self._faces.say,
            lambda: self._faces.say("Cancelled. Open this page again to try once more."),
        )

    def _show(self, spectra: TimeFrequency, result: RateResult) -> None:
        self._mapped = result
        self.plot.show_panel(map_panel(spectra))
        self._faces.setCurrentWidget(self.plot)
