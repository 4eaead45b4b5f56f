"""Reads and writes files; one format a module or package. See docs/files.md."""

from .listing import recording_name, recordings_in
from .options import ReadOptions
from .reading import holds_session, read_recording

__all__ = ["ReadOptions", "holds_session", "read_recording", "recording_name", "recordings_in"]
