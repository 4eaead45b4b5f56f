"""Builds the Windows installer, and tries the program under Wine. See docs/windows.md."""
