"""How each mode's instantaneous frequency is distributed."""

from dataclasses import dataclass

import numpy as np

from workstation.sdk import Band, FloatArray


@dataclass(frozen=True, eq=False)
class Density:
    """A histogram whose bins hold equal shares of `total`, its whole area."""

    edges_hz: FloatArray
    total: float

    def area(self, band_hz: Band) -> float:
        return float(self.areas(np.array(band_hz))[0])

    def areas(self, borders_hz: FloatArray) -> FloatArray:
        """Return the area between each border and the next."""
        shares = np.linspace(0, self.total, len(self.edges_hz))
        return np.diff(np.interp(borders_hz, self.edges_hz, shares))


def frequency_densities(
    frequencies_hz: FloatArray, amplitudes: FloatArray | None, bins: int
) -> list[Density]:
    """Return a density for each row.

    Without `amplitudes` each has area 1. With them, all together have area 1, so that a faint mode
    cannot win just by staying in the band.
    """
    weights = np.ones_like(frequencies_hz) if amplitudes is None else amplitudes
    whole = frequencies_hz.shape[1] if amplitudes is None else amplitudes.sum()
    densities = []
    for row_hz, row_weights in zip(frequencies_hz, weights, strict=True):
        order = np.argsort(row_hz)
        cumulative = np.cumsum(row_weights[order])
        edges_hz = np.interp(np.linspace(0, cumulative[-1], bins + 1), cumulative, row_hz[order])
        densities.append(Density(edges_hz, float(cumulative[-1] / whole)))
    return densities
