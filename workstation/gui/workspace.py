"""What a page of the side rail is, and what it is given."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from .document import Document
from .jobs import Jobs
from .preferences import Preferences

T = TypeVar("T")


class Context(QObject):
    """What all workspaces share. Emit its signals to ask things of the main window."""

    go_to = Signal(str)  # "record", "analyse", "regions" or "fit"
    open_file = Signal(object)  # a Path, or None to ask; unsaved edits are asked about first
    open_example = Signal()
    tell = Signal(str, str)  # a sentence for the banner above every workspace, and its tone
    offer = Signal(str, str, list)  # the same, with buttons
    retract = Signal(str)  # take this sentence out of the banner, if it is still there
    mention = Signal(str)  # a passing word for the status bar
    recording_news = Signal(str)  # stays in the status bar while a recording runs out of sight
    closing = Signal()  # from the main window, once every workspace has shut down

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self.jobs = Jobs(self)
        self.preferences = Preferences(self.jobs)
        self.document = Document(self.jobs, self)
        self._shared: dict[object, object] = {}

    def shared(self, make: Callable[["Context"], T]) -> T:
        """Return the window's one `make(context)`, such as the holder of connected sensors."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return self._shared[make]  # type: ignore[return-value]


class Workspace(QWidget):
    """A page of the side rail. All are made soon after the window opens, shown or not."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter, like a click beside it, leaves a field, so that single keys are commands again."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.setFocus()
        else:
            super().keyPressEvent(event)

    def may_close(self) -> bool:
        """Say whether the window may close, after asking the user if work would be cut short."""
        return True

    def shut_down(self) -> None:
        """Stop this workspace's timers and threads; the window is closing."""
