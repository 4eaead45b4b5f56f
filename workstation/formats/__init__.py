"""Reads and writes files; one format a module."""

from .options import ReadOptions
from .reading import read_recording, recording_name, recordings_in

__all__ = ["ReadOptions", "read_recording", "recording_name", "recordings_in"]
