"""Counts the breaths in a breathing wave."""

from dataclasses import dataclass

import numpy as np
import scipy

from workstation.model import FloatArray

# An interval further than this share from the median is a missed or a doubled breath.
_USUAL_SPREAD = 0.4


@dataclass(frozen=True, eq=False)
class Cycles:
    """The moments of two opposite phases of each breath, such as its peak and its trough.

    Both count, so the result is the same for a wave that is upside down. The rates need
    `len(intervals_s) > 0`.
    """

    ups_s: FloatArray
    downs_s: FloatArray

    @property
    def intervals_s(self) -> FloatArray:
        return np.concatenate([np.diff(self.ups_s), np.diff(self.downs_s)])

    @property
    def span_s(self) -> float:
        """How long the breaths last, as each moment stands for half a breath."""
        return float(np.ptp(np.concatenate([self.ups_s, self.downs_s])) + 30 / self.mean_bpm)

    @property
    def mean_bpm(self) -> float:
        return float(60 / self.intervals_s.mean())

    @property
    def usual_bpm(self) -> float:
        """The mean rate of the breaths that are near the median in length."""
        intervals_s = self.intervals_s
        median_s = np.quantile(intervals_s, 0.5, method="higher")
        return float(60 / intervals_s[np.abs(intervals_s / median_s - 1) < _USUAL_SPREAD].mean())

    @property
    def unevenness(self) -> float:
        """The intervals' standard deviation as a share of their mean."""
        return float(self.intervals_s.std() / self.intervals_s.mean())


def find_extrema(wave: FloatArray, rate_hz: float, min_depth: float) -> Cycles:
    """Return the peaks and troughs, in seconds from the first sample.

    One counts if its prominence is `min_depth` times the upper quartile of them all.
    """
    found = [scipy.signal.find_peaks(side, prominence=0) for side in (wave, -wave)]
    depths = np.concatenate([details["prominences"] for _, details in found])
    least = min_depth * np.quantile(depths, 0.75) if len(depths) else 0.0
    ups, downs = (indices[details["prominences"] >= least] for indices, details in found)
    return Cycles(_between_samples(wave, ups) / rate_hz, _between_samples(wave, downs) / rate_hz)


def find_flanks(wave: FloatArray, rate_hz: float, min_depth: float) -> Cycles:
    """Return when the wave is half-way up and half-way down between its extrema.

    A flank is sharp in time even where the top is flat, as in a capnogram.
    """
    extrema = find_extrema(wave, rate_hz, min_depth)
    turns = np.round(np.sort(np.concatenate([extrema.ups_s, extrema.downs_s])) * rate_hz)
    rises: list[float] = []
    falls: list[float] = []
    for first, last in zip(turns[:-1].astype(int), turns[1:].astype(int), strict=True):
        if wave[last] == wave[first]:
            continue
        climbed = (wave[first : last + 1] - wave[first]) / (wave[last] - wave[first])
        after = int(np.argmax(climbed >= 0.5))
        moment = first + after - (climbed[after] - 0.5) / (climbed[after] - climbed[after - 1])
        (rises if wave[last] > wave[first] else falls).append(moment)
    return Cycles(np.array(rises) / rate_hz, np.array(falls) / rate_hz)


def _between_samples(wave: FloatArray, indices: np.ndarray) -> FloatArray:
    before, at, after = wave[indices - 1], wave[indices], wave[indices + 1]
    bend = before - 2 * at + after
    return indices + 0.5 * (before - after) / np.where(bend == 0, np.inf, bend)
