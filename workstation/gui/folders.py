"""Makes and shows the user's own folders."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from workstation.model import InputError

from .workspace import Context


def make_private_folder(folder: Path) -> None:
    """Make `folder`, if it is missing, for this user alone. Call it from a job."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}; check the disk and its permissions.") from error


def show_folder(context: Context, folder: Path) -> None:
    """Open `folder` in the file manager or, where there is none, say where it is."""

    def show(_: None) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(folder)):
            context.tell.emit(f"The folder is {folder}.", "info")

    context.jobs.write("", lambda _: make_private_folder(folder), show)
