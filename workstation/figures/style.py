"""The look of printed figures."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager

from .layers import ColorName

FONT_PT = 8.0
SMALL_FONT_PT = 7.0
LETTER_MM = 1.45
"""The mean width of a letter of the small font, for deciding what fits."""

# After Okabe and Ito: told apart with any colour vision.
_SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#666666")
_ROLES = {
    "text": "#000000",
    "faint": "#a6a6a6",
    "accent": _SERIES[0],
    "good": _SERIES[2],
    "warning": "#b87a00",
    "danger": "#c22f2f",
}
_GREY = "#595959"

# DejaVu Sans comes with matplotlib. The others, if installed, fill in Chinese and Japanese.
_FONTS = ("DejaVu Sans", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC")

_SETTINGS: dict[Any, Any] = {
    "font.size": FONT_PT,
    "axes.titlesize": FONT_PT,
    "axes.titleweight": "bold",
    "axes.labelsize": FONT_PT,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.linewidth": 0.4,
    "legend.fontsize": SMALL_FONT_PT,
    "legend.frameon": False,
    "text.parse_math": False,  # a user's "$" is a dollar sign
    "text.usetex": False,
    "pdf.fonttype": 42,  # embedded TrueType: journals refuse Type 3
    "svg.fonttype": "path",
    "svg.image_inline": True,
    "savefig.bbox": "standard",
}

# Matplotlib's settings and font cache are global, and jobs draw on several threads.
_lock = threading.RLock()


@contextmanager
def print_style() -> Iterator[None]:
    """Make and save figures inside this block. One thread is in it at a time."""
    with _lock, matplotlib.rc_context({**_SETTINGS, "font.family": _installed_fonts()}):
        yield


def color_of(name: ColorName) -> str:
    return _SERIES[name % len(_SERIES)] if isinstance(name, int) else _ROLES.get(name, _GREY)


@functools.cache
def _installed_fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _FONTS if name in installed]
