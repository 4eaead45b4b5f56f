"""The Record workspace: live sensors, the recording, and the list of sessions."""
