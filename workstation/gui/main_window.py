"""The main window: the rail, one workspace at a time, a banner and the status bar."""

import functools
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QPushButton, QStackedWidget, QWidget

from workstation import RESEARCH_NOTICE
from workstation.folders import resource_path

from .files import FileActions
from .menus import Menus
from .rail import PAGES, Page, Rail
from .status import JobStatus
from .theme import theme
from .widgets import Banner, action, ask, column, label, panel, row, set_tone
from .workspace import Context, Workspace

_FIRST_PAGE = "analyse"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.context = context = Context(self)
        theme().choose(context.preferences.get("theme", "system"))
        self.files = context.shared(FileActions)
        self.banner = Banner()
        self.job_status = JobStatus(context.jobs)
        self.recording_news = label(look="heading")
        self.rail = Rail()
        self._stack = QStackedWidget()
        self._workspaces: dict[str, Workspace] = {}
        self._banner_page: QWidget | None = None
        self._edits_settled = False
        self.menus = context.shared(Menus)
        self._lay_out()
        self.rail.chosen.connect(self.go_to)
        context.go_to.connect(self.go_to)
        context.open_file.connect(self.files.open)
        context.open_example.connect(self.files.open_example)
        context.tell.connect(self._tell)
        context.offer.connect(self._tell)
        context.retract.connect(self._retract)
        context.recording_news.connect(self.recording_news.setText)
        context.mention.connect(lambda text: self.statusBar().showMessage(text, 5000))
        context.jobs.failed.connect(self.show_error)
        context.document.changed.connect(self._show_title)
        action(self, "Cancel", "Cancel the work in progress", self.job_status.cancel, "Esc")
        self._show_title()
        last_page = context.preferences.get("workspace", _FIRST_PAGE)
        self.go_to(last_page if last_page in self.rail.buttons else _FIRST_PAGE)

    def workspace(self, key: str) -> Workspace:
        if key not in self._workspaces:
            page = next(page for page in PAGES if page.key == key)
            self._workspaces[key] = page.load()(self.context)
            self._stack.addWidget(self._workspaces[key])
        return self._workspaces[key]

    def go_to(self, key: str) -> None:
        page = self.workspace(key)
        self._stack.setCurrentWidget(page)
        page.setFocus()  # or a field would get it, and swallow the workspace's keys
        self.banner.setVisible(bool(self.banner.text) and self._banner_page in (None, page))
        self.menus.allow_undo(key == "analyse")
        self.rail.buttons[key].setChecked(True)
        self.context.preferences.set("workspace", key)

    def prepare_workspaces(self) -> None:
        """Make the workspaces that are not showing, with their slow imports in the background."""
        for page in PAGES:
            self.context.jobs.start(
                page, "", functools.partial(_import, page), lambda key: self.workspace(key)
            )

    def show_error(self, sentence: str) -> None:
        self._tell(sentence, "danger")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        self.files.open_dropped(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.context.document.has_unsaved_edits and not self._edits_settled:
            event.ignore()
            self.files.after_saving(self._close_without_asking)
            return
        self._edits_settled = False
        if not self._may_close():
            event.ignore()
            return
        geometry = bytes(self.saveGeometry().toHex().data()).decode()
        self.context.preferences.set("geometry", geometry)
        for workspace in self._workspaces.values():
            workspace.shut_down()
        self.context.closing.emit()
        self.context.document.stop()
        self.context.jobs.shut_down()
        event.accept()

    def _tell(self, text: str, tone: str, buttons: Sequence[QPushButton] = ()) -> None:
        """Trouble shows everywhere. News of a file must not stand above someone's live signal."""
        self._banner_page = self._stack.currentWidget() if tone in ("info", "good") else None
        self.banner.tell(text, tone, buttons)

    def _retract(self, text: str) -> None:
        if self.banner.text == text:
            self.banner.clear()

    def _may_close(self) -> bool:
        if awaited := [job.label for job in self.context.jobs.active() if job.is_awaited]:
            detail = f"{awaited[0]} is not finished, and would be given up."
            if not ask(self, "Close all the same?", detail, "Close"):
                return False
        return all(workspace.may_close() for workspace in self._workspaces.values())

    def _close_without_asking(self) -> None:
        self._edits_settled = True
        QTimer.singleShot(0, self, self.close)  # Qt ignores a close from within a close

    def _lay_out(self) -> None:
        self.setWindowIcon(QIcon(str(resource_path("icons/app.svg"))))
        self.setAcceptDrops(True)
        content = column(self.banner, (self._stack, 1), margin=8)
        self.setCentralWidget(panel(row(self.rail, (content, 1), spacing=0)))
        self.statusBar().addPermanentWidget(self.job_status)
        set_tone(self.recording_news, "danger")
        notice = label(RESEARCH_NOTICE, "small")
        notice.setContentsMargins(8, 0, 8, 0)
        for each in (self.recording_news, notice):
            self.statusBar().addPermanentWidget(each)
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 768)))
        geometry = self.context.preferences.get("geometry", "")
        self.restoreGeometry(QByteArray.fromHex(geometry.encode()))

    def _show_title(self) -> None:
        document = self.context.document
        unsaved = " (unsaved changes)" if document.has_unsaved_edits else ""
        name = f"{document.recording.name}{unsaved} – " if document.recording else ""
        self.setWindowTitle(f"{name}Breath Workstation")


def _import(page: Page, _progress: object) -> str:
    page.load()
    return page.key
