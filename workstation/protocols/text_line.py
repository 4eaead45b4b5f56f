"""Reads one line as an Arduino sketch prints it."""

import math
import re
from dataclasses import dataclass

from .decoder import Row

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|-?nan|-?inf|ovf"
_UNIT = r"%|bpm|hz|m?g|m/s\^?2|[mu]?s|m?v|c"
_BREAK = r"[ \t,;|]"
_BARE = re.compile(rf"(?:{_NUMBER})(?:{_BREAK}+(?:{_NUMBER}))*", re.IGNORECASE)
_BREAKS = re.compile(f"{_BREAK}+")
# `red=1`, `Avg BPM: 1`, `R[1]`, `"red": 1`, `Signal 1` and `S1`
_FIELD = re.compile(
    rf"""(?:"?(?P<label>[a-z_]\w*(?:[ .-][a-z_]\w*){{0,2}}(?:\ ?\(\w+\))?)"?\s*[=:\[]\s*
        | (?P<word>[a-z_]\w*)[ \t]+
        | (?P<letter>[a-z]) )
        (?P<value>{_NUMBER})(?:\ ?(?:{_UNIT}))?\]?(?:[\s,;|/]+|$)""",
    re.IGNORECASE | re.VERBOSE,
)
# SparkFun's interrupt example adds its pin's state and the chip's flags to some lines.
_INTERRUPT_FLAGS = re.compile(r"(?<=\])(?: INT!)? I\[[01]{1,8}\]$")
_WORDS = re.compile(r"[A-Za-z ?!.()]*")


@dataclass(frozen=True, slots=True)
class Line:
    """`labels` are empty for bare numbers. `remark` is what follows the last labelled value."""

    values: Row
    labels: tuple[str, ...] = ()
    remark: str = ""


def parse_line(text: str) -> Line | None:
    """Return a line's values, or None unless the whole line makes sense as values."""
    text = _INTERRUPT_FLAGS.sub("", text.strip(" \t,;|{}>"))
    if not text.isascii():
        return None
    if _BARE.fullmatch(text):
        return Line(tuple(map(_value, _BREAKS.split(text))))
    labels, values, place = [], [], 0
    while field := _FIELD.match(text, place):
        labels.append(field["label"] or field["word"] or field["letter"])
        values.append(_value(field["value"]))
        place = field.end()
    # A repeated label means that a lost line end has joined two lines.
    if not labels or len(set(labels)) < len(labels) or not _WORDS.fullmatch(text, place):
        return None
    return Line(tuple(values), tuple(labels), text[place:])


def _value(text: str) -> float:
    value = math.nan if text.lower() == "ovf" else float(text)
    return value if math.isfinite(value) else math.nan


def header_names(text: str) -> tuple[str, ...]:
    """Return the column names that a line would give if it were a header."""
    text = text.strip(" \t,;#\ufeff")
    parts = re.split(r"[,;\t]", text) if re.search(r"[,;\t]", text) else text.split()
    names = tuple(part.strip(' ":') for part in parts)
    plausible = all(re.fullmatch(r"[^\W\d][\w ()\[\]/^-]{0,39}", name) for name in names)
    return names if plausible and len(set(names)) == len(names) else ()
