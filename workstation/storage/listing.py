"""What sessions a folder holds, found without changing any of them."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from workstation.model import InputError

from . import hdf5, layout
from .journal_file import journal_path, try_lock


@dataclass(frozen=True)
class SessionEntry:
    """Opening an `interrupted` session recovers it. `problem` says why one will not open."""

    path: Path
    started_at: datetime
    subject_code: str = ""
    notes: str = ""
    device: str = ""
    duration_s: float = 0.0
    interrupted: bool = False
    problem: str = ""


def list_sessions(folder: Path) -> list[SessionEntry]:
    """Return the folder's sessions, the newest first, but for those being recorded now."""
    paths = {*folder.glob("*.h5"), *(path.with_suffix("") for path in folder.glob("*.h5.journal"))}
    entries = filter(None, map(_entry_for, paths))
    return sorted(entries, key=lambda entry: entry.started_at, reverse=True)


def _entry_for(path: Path) -> SessionEntry | None:
    journal = journal_path(path)
    try:
        if interrupted := journal.exists():
            with journal.open("rb") as file:
                if not try_lock(file):
                    return None
        changed_s = (journal if interrupted else path).stat().st_mtime
    except OSError:
        return None
    changed_at = datetime.fromtimestamp(changed_s).astimezone()
    try:
        with hdf5.reading(path) as file:
            layout.check_header(file, path)
            recording = layout.read_contents(file, path)
    except InputError as error:
        return SessionEntry(path, changed_at, interrupted=interrupted, problem=str(error))
    return SessionEntry(
        path,
        (recording.started_at or changed_at).astimezone(),
        recording.subject_code,
        recording.notes,
        recording.device,
        recording.duration_s,
        interrupted,
    )
