"""Shows the user's own folders."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from workstation.storage.naming import make_private_folder

from .workspace import Context


def show_folder(context: Context, folder: Path) -> None:
    """Open `folder` in the file manager or, where there is none, say where it is."""

    def show(_: None) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(folder)):
            context.tell.emit(f"The folder is {folder}.", "info")

    context.jobs.write("", lambda _: make_private_folder(folder), show)
