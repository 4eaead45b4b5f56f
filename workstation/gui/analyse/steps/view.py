"""What the views of steps have in common."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from workstation.analysis.inspection import Inspection
from workstation.model import Curve, FloatArray

from ...plots import Line
from ...plots.layers import LINE_STYLES
from ...theme import ColorName
from ..edits import Edits
from ..focus import Focus


class StepView(QWidget):
    """Made for one `step`, it then shows that step of every window. `compact` leaves extras out."""

    def __init__(self, step: Any, focus: Focus, edits: Edits, compact: bool) -> None:
        super().__init__()
        self.focus, self.edits = focus, edits

    def show_step(self, step: Any, inspection: Inspection) -> None:
        raise NotImplementedError


def lines_of(curves: Sequence[Curve], leader: int | None = 0) -> list[Line]:
    """Give each curve its own colour and dashes; the one at index `leader` is solid and bold."""
    styles = LINE_STYLES if leader is None else LINE_STYLES[1:]
    # A mode has the colour that it has in the stack, whatever else is drawn with it.
    modes = [re.fullmatch(r"IMF (\d+)", curve.label) for curve in curves]
    colors: list[ColorName] = [
        int(mode[1]) - 1 if mode else "text" if any(modes) else index
        for index, mode in enumerate(modes)
    ]
    lines = []
    for index, curve in enumerate(curves):
        rank = index - (leader is not None and index > leader)
        style = "solid" if index == leader else styles[rank % len(styles)]
        width_px = 2 if index == leader else 1.5
        lines.append(Line(curve.x, curve.y, curve.label, colors[index], style, width_px))
    return lines


def standardized(values: FloatArray) -> FloatArray:
    """Scale to mean 0 and standard deviation 1, so that waves of any unit can be laid together."""
    finite = values[np.isfinite(values)]
    return (values - finite.mean()) / (finite.std() or 1) if len(finite) else values


def in_lane(values: FloatArray, lane: int) -> FloatArray:
    """Scale a curve to fill the lane at y = −`lane`."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
    return 0.84 * (values - (low + high) / 2) / ((high - low) or 1) - lane
