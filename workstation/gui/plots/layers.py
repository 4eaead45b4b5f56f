"""What a plot can show, as plain data. Colours are names, so that they follow the theme."""

from dataclasses import dataclass
from typing import Literal

from workstation.model import FloatArray

from ..theme import ColorName

LineStyle = Literal["solid", "dash", "dot", "dashdot", "points"]

LINE_STYLES: tuple[LineStyle, ...] = ("solid", "dash", "dot", "dashdot")
"""Give each of several curves its own, so that colour is not all that tells them apart."""


@dataclass(frozen=True, eq=False)
class Line:
    """A curve, broken wherever y is NaN. One with a `label` is in the legend.

    `spread` shades that far above and below. `symbol` is pyqtgraph's name for the points' shape.
    `exported_y` is written to CSV in place of a y that was shifted or scaled for drawing.
    """

    x: FloatArray
    y: FloatArray
    label: str = ""
    color: ColorName = 0
    style: LineStyle = "solid"
    width_px: float = 1.5
    symbol: str = "o"
    spread: FloatArray | None = None
    in_legend: bool = True
    exported_y: FloatArray | None = None


@dataclass(frozen=True)
class Band:
    """A shaded range of x; `tip` shows when the pointer rests on it."""

    low: float
    high: float
    color: ColorName = "accent"
    label: str = ""
    hatched: bool = False
    tip: str = ""


@dataclass(frozen=True)
class Rule:
    """A dashed line across the plot at one x, or at one y if `horizontal`."""

    position: float
    text: str = ""
    color: ColorName = "muted"
    horizontal: bool = False


@dataclass(frozen=True, eq=False)
class Image:
    """`values` has a row for each x and a column for each y; both are evenly spaced."""

    x: FloatArray
    y: FloatArray
    values: FloatArray
    label: str
