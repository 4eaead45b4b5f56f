"""The ranking's band is in hertz; people think of breathing in breaths a minute."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from workstation.sdk.parameters import ParameterSpec

BAND = "band"
S_PER_MIN = 60

_HALF_WIDTH_BPM = 3


def in_bpm(edges_hz: Sequence[float]) -> tuple[float, float]:
    return round(edges_hz[0] * S_PER_MIN, 1), round(edges_hz[1] * S_PER_MIN, 1)


def in_hz(edges_bpm: Sequence[float]) -> list[float]:
    return [edge / S_PER_MIN for edge in edges_bpm]


def shown_spec(spec: ParameterSpec) -> ParameterSpec:
    if spec.name != BAND:
        return spec
    return replace(
        spec,
        unit="/min",
        default=in_bpm(spec.default),
        limits=spec.limits and in_bpm(spec.limits),
        named={name: in_bpm(band) for name, band in spec.named.items()},
    )


def shown_values(values: Mapping[str, Any]) -> dict[str, Any]:
    return {**values, BAND: in_bpm(values[BAND])}


def band_around(rate_bpm: float, segment_s: float, highest_bpm: float) -> tuple[float, float]:
    """Return a band for this rate that segments of that length can resolve."""
    half_bpm = max(_HALF_WIDTH_BPM, S_PER_MIN / segment_s / 2)
    low_bpm = min(round(rate_bpm) - half_bpm, highest_bpm - 2 * half_bpm)
    low_bpm = max(low_bpm, 2 * S_PER_MIN / segment_s)
    return low_bpm, low_bpm + 2 * half_bpm
