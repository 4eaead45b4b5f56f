"""The report's font, which comes with matplotlib and so needs none on the system."""

from pathlib import Path

import matplotlib
from PySide6.QtGui import QFont, QFontDatabase, QTextLayout

_FAMILY = "DejaVu Sans"
_FILES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


def load_fonts() -> None:
    if not QFontDatabase.hasFamily(_FAMILY):
        for name in _FILES:
            QFontDatabase.addApplicationFont(
                str(Path(matplotlib.get_data_path(), "fonts/ttf", name))
            )


def report_font(size_px: int, *, bold: bool = False) -> QFont:
    font = QFont(_FAMILY)
    font.setPixelSize(size_px)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # or a search for "fit" would not find it
    return font


def can_print(letter: str) -> bool:
    if not letter.isprintable() or letter.isspace():
        return True
    layout = QTextLayout(letter, report_font(11))  # shaping tries every fallback, as printing will
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(all(run.glyphIndexes()) for run in layout.glyphRuns())
