"""Pick the sensor, see the signal, record; then the summary, and the earlier sessions."""

from pathlib import Path

from PySide6.QtWidgets import QStackedWidget, QTabBar

from ..visit import RecordingControl, Visits
from ..widgets import column, row
from ..workspace import Context, Shown, Workspace
from .control_bar import ControlBar
from .live_page import LivePage
from .session_list import SessionList
from .summary_page import SummaryPage

_TITLES = ("Live", "Summary", "Sessions")
_BAR_PX = 34


class RecordWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._visits = context.shared(Visits)
        self._visit = self._visits.current
        self.bar = ControlBar(context)
        self.live, self.summary = LivePage(context), SummaryPage(context)
        self.sessions = SessionList(context)
        self.tabs, self._pages = QTabBar(drawBase=False, usesScrollButtons=False), QStackedWidget()
        self.tabs.setMinimumHeight(_BAR_PX)
        for title, page in zip(_TITLES, (self.live, self.summary, self.sessions), strict=True):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        heading = row(self.tabs, (self.bar, 1), (self.summary.bar, 1), spacing=20)
        heading.addStretch(0)
        self.setLayout(column(heading, (self._pages, 1), spacing=6))
        self._was_recording = False
        self.tabs.currentChanged.connect(self._follow_tab)
        self.sessions.opened.connect(self.show_summary)
        self.sessions.selected.connect(self.shown_changed)
        self.summary.changed.connect(self._follow_tab)
        self._visits.ticked.connect(self._follow_visit)
        context.shared(RecordingControl).saved.connect(self._show_saved)
        self._follow_tab()
        self._follow_visit()

    def shown(self) -> Shown | None:
        page = self._pages.currentWidget()
        if page is self.sessions:
            return self.sessions.shown()
        return self.summary.shown() if page is self.summary else None

    def shut_down(self) -> None:
        self.sessions.save_edits()

    def show_summary(self, path: Path) -> None:
        self.summary.open(path)
        self.tabs.setCurrentIndex(self._pages.indexOf(self.summary))

    def _show_saved(self, path: Path) -> None:
        self.show_summary(path)
        if not self.isVisible():
            self.context.mention.emit("The session is saved; its summary is in Record.")

    def _follow_tab(self) -> None:
        self._pages.setCurrentIndex(self.tabs.currentIndex())
        self.summary.bar.setVisible(self._pages.currentWidget() is self.summary)
        self._follow_visit()
        self.shown_changed.emit()

    def _follow_visit(self) -> None:
        has_begun = self._visit.is_recording and not self._was_recording
        self._was_recording = self._visit.is_recording
        if has_begun:
            self.tabs.setCurrentIndex(0)
            self.setFocus()
        self.bar.setVisible(self._pages.currentWidget() is self.live and bool(self._visit.sensors))
        self.bar.refresh()
