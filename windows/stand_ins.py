"""Becomes `sitecustomize` of a Python under Wine. It is no part of the product."""

import ctypes
import os
import sys

if sys.platform == "win32":
    # pyserial binds this on import, and calls it only to name an error. Wine 8 lacks it.
    _find = ctypes.WinDLL.__getitem__

    def _find_or_stand_in(library: ctypes.WinDLL, name: str) -> object:
        if name == "CM_MapCrToWin32Err":
            return lambda _code, default: default
        return _find(library, name)

    ctypes.WinDLL.__getitem__ = _find_or_stand_in

    # Qt asks Windows for its accent colour, and aborts because Wine 8 has no answer.
    may_start_qt = "DISPLAY" in os.environ or "report" in sys.orig_argv
    if may_start_qt and os.environ.get("QT_QPA_PLATFORM") != "offscreen":
        from PySide6.QtGui import QGuiApplication

        QGuiApplication.setDesktopSettingsAware(False)
