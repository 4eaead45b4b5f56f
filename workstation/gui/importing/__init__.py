"""The import preview: shows how a file would be read, and lets the user correct that."""
