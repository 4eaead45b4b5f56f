"""The window: a folder a workspace, and the pieces that they share."""
