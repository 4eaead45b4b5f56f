"""The person being measured, as every workspace sees them: the bar, the footer, the recording."""

from .control import RecordingControl
from .visits import Visits

__all__ = ["RecordingControl", "Visits"]
