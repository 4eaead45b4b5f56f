"""Asks where an export goes, and makes and writes it away from the window's thread."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from workstation.formats.output import replacing
from workstation.model import Progress

from ..dialogs import choose_output
from ..jobs import Jobs


def ask_and_write(parent: QWidget, name: str, suffix: str, content: Callable[[], bytes]) -> bool:
    """Say whether the user chose a file."""
    path = choose_output(parent, "Export", name, suffix)
    if path is None:
        return False

    def write(_: Progress) -> None:
        with replacing(path) as temporary:
            temporary.write_bytes(content())

    Jobs.of(parent).write(f"Writing {path.name}", write)
    return True
