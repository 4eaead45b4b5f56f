"""Keeps what a guided measurement recorded among the user's sessions."""

from datetime import datetime
from itertools import count
from pathlib import Path

from workstation.folders import user_folder
from workstation.model import Recording
from workstation.storage import write_session

from ..folders import make_private_folder


def keep_as_session(recording: Recording, purpose: str) -> Path:
    """Write a new session named after `purpose` and the time. Call it from a job."""
    folder, stem = user_folder("sessions"), f"{purpose}_{datetime.now():%Y-%m-%d_%H%M%S}"
    make_private_folder(folder)
    paths = (folder / f"{stem}{f'_{number}' if number > 1 else ''}.h5" for number in count(1))
    path = next(each for each in paths if not each.exists())
    write_session(path, recording)
    return path.resolve()
