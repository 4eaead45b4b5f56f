"""Sessions: HDF5 files, and the journals that protect them. See docs/session-format.md."""

from .session import edit_session, is_session, open_session, update_session, write_session

__all__ = ["edit_session", "is_session", "open_session", "update_session", "write_session"]
