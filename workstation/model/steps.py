"""Intermediate results: the few shapes that the views can draw without knowing the plugin.

Times are seconds from the start of the recording. A field that names a parameter ties the view to
it: dragging, clicking or sliding sets that parameter and runs the plugin again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: FloatArray
    y: FloatArray


@dataclass(frozen=True, eq=False)
class Step:
    """`resolved` has the values that the method took here for parameters left on "auto"."""

    title: str
    resolved: Mapping[str, Any] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Waves(Step):
    """Curves over time, or over `x_label` if that is set. `points` are drawn as dots."""

    curves: tuple[Curve, ...]
    y_label: str = "Amplitude (a.u.)"
    x_label: str | None = None
    points: tuple[Curve, ...] = ()
    stacked: bool = False
    slider_parameter: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Modes(Step):
    """A decomposition: the rows of `modes`, fastest first, and `trend` add up to `wave`.

    `chosen` holds the rows that the method went on with. Clicking a row sets `choice_parameter` to
    its number, counted from 1.
    """

    times_s: FloatArray
    wave: FloatArray
    trend: FloatArray
    modes: FloatArray
    chosen: tuple[int, ...] = ()
    chosen_label: str = "chosen"
    in_band_areas: FloatArray | None = None
    choice_parameter: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectra(Step):
    """Curves over frequency in Hz. The first one can be mapped over the whole recording."""

    curves: tuple[Curve, ...]
    y_label: str = "Power (relative)"
    peak_hz: float | None = None
    band_hz: tuple[float, float] | None = None
    band_parameter: str | None = None
    slider_parameter: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Densities(Step):
    """Probability densities over frequency in Hz; `chosen` is the index of the one that won."""

    curves: tuple[Curve, ...]
    chosen: int | None = None
    band_hz: tuple[float, float] | None = None
    band_parameter: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Events(Step):
    """Moments, such as beats or breaths, drawn on the wave that they were found in."""

    times_s: FloatArray
    wave: Curve | None = None
    y_label: str = "Amplitude (a.u.)"


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeFrequency(Step):
    """An image: `values` has a row for each of the evenly spaced times, a column a frequency."""

    times_s: FloatArray
    frequencies_hz: FloatArray
    values: FloatArray
    value_label: str = "Amplitude (a.u.)"
