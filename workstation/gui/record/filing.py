"""Moves a session: to the system's bin, or under another subject code."""

from collections.abc import Callable
from pathlib import Path

from workstation.model import InputError
from workstation.storage.journal_file import journal_path
from workstation.storage.listing import SessionEntry
from workstation.storage.naming import refile

from ..files import FileActions
from ..visit import Visits
from ..widgets import ask
from ..workspace import Context


def move_to_bin(context: Context, entry: SessionEntry) -> None:
    def move(path: Path) -> None:
        from send2trash import send2trash

        try:
            send2trash([each for each in (path, journal_path(path)) if each.exists()])
        except OSError as error:
            raise InputError(
                f"{path.name} cannot go to the bin ({error}), and stays where it is."
            ) from error

    question = f"Move {_which(entry)} to the bin?"
    if ask(
        context.window, question, "It can be put back from the system's bin.", "Move to the bin"
    ):
        _move(context, entry.path, "Moving to the bin", move)


def change_subject(context: Context, entry: SessionEntry, subject_code: str) -> None:
    question = f"File {_which(entry)} under {subject_code or 'no code'}?"
    detail = "Do so only to correct a mistake. The file's name changes with it."
    if ask(context.window, question, detail, "Change the code"):
        _move(context, entry.path, "Changing the code", lambda path: refile(path, subject_code))


def _which(entry: SessionEntry) -> str:
    whose = f"{entry.subject_code}'s" if entry.subject_code else "the"
    return f"{whose} session of {entry.started_at:%Y-%m-%d at %H:%M}"


def _move(context: Context, path: Path, doing: str, move: Callable[[Path], object]) -> None:
    """Whatever reads the file where it is now has to let go of it first."""
    document, visits, resolved = context.document, context.shared(Visits), path.resolve()

    def moved(_: object) -> None:
        visits.current.forget_session(resolved)
        visits.tell_of_session()

    def proceed() -> None:
        if document.source.path == resolved:
            document.close()
        context.jobs.write(doing, lambda _: move(path), moved)

    if document.source.path == resolved:
        context.shared(FileActions).after_saving(proceed)
    else:
        proceed()
