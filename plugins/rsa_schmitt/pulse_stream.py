"""Samples in, heartbeats out, in constant memory.

No decision rests on an earlier decision, only on the peaks of the last few seconds. A detector
therefore cannot lock on to a wrong rhythm, and two that began at different times soon agree.
"""

import functools
from collections import deque
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import signal as scipy_signal

from workstation.dsp.filters import butterworth
from workstation.model import FloatArray

LONGEST_INTERVAL_S = 2.0

_SHORTEST_INTERVAL_S = 0.25
_PULSE_BAND_HZ = (0.5, 5.0)
_INTERVALS_REMEMBERED = 7


class Peak(NamedTuple):
    """`sign` is 1 for a maximum and -1 for a minimum; `height` is the value times the sign."""

    time_s: float
    height: float
    sign: int


class PeakFinder:
    """Filters the wave, and finds where the derivative crosses zero.

    With `of_slope` the wave's slope takes its place, so that the peaks are its steepest moments.
    """

    def __init__(
        self, rate_hz: float, first_index: int, smoothing_s: float, passes: int, of_slope: bool
    ) -> None:
        length = max(round(smoothing_s * rate_hz), 1)
        self._taps = functools.reduce(np.convolve, [np.full(length, 1 / length)] * passes)
        if of_slope:
            self._taps = np.convolve(self._taps, (rate_hz, -rate_hz))
        self._sections = butterworth(rate_hz, *_PULSE_BAND_HZ, order=1)
        self._taps_state = np.zeros(max(len(self._taps) - 1, 1))
        self._sections_state = np.zeros((1, 2))
        self._offset: float | None = None
        self._last_two = np.zeros(2)
        self._rate_hz = rate_hz
        self.next_index = first_index

    @property
    def delay_s(self) -> float:
        """How far the filtered wave lags; the peaks' times have been corrected for it."""
        return (len(self._taps) - 1) / 2 / self._rate_hz

    def feed(self, samples: FloatArray) -> tuple[FloatArray, list[Peak]]:
        """Return the filtered samples, and the peaks that they complete."""
        if len(samples) == 0:
            return np.empty(0), []
        if self._offset is None:
            self._offset = float(samples[0])
        # A denominator of two terms makes SciPy go sample by sample, whatever the chunk's size.
        averaged, self._taps_state = scipy_signal.lfilter(
            self._taps, (1.0, 0.0), samples - self._offset, zi=self._taps_state
        )
        filtered, self._sections_state = scipy_signal.sosfilt(
            self._sections, averaged, zi=self._sections_state
        )
        wave = np.concatenate([self._last_two, filtered])
        peaks = self._peaks_of(wave, self.next_index - 2)
        self._last_two = wave[-2:].copy()
        self.next_index += len(samples)
        return filtered, peaks

    def _peaks_of(self, wave: FloatArray, first_index: int) -> list[Peak]:
        derivative = np.diff(wave)
        signs = np.sign(wave[1:-1])
        turns = np.flatnonzero((signs * derivative[:-1] > 0) & (signs * derivative[1:] <= 0))
        before, after = derivative[turns], derivative[turns + 1]
        shifts = before / (before - after) - 0.5
        times_s = (first_index + 1 + turns + shifts) / self._rate_hz - self.delay_s
        heights = np.abs(wave[turns + 1] + shifts * (before + after) / 4)
        return list(map(Peak, times_s.tolist(), heights.tolist(), map(int, signs[turns])))


class BeatPicker:
    """Says which peaks of one sign are beats."""

    def __init__(self, peak_share: float, floor: float, tolerance: float) -> None:
        self._peak_share, self._floor, self._tolerance = peak_share, floor, tolerance
        self._peaks: deque[Peak] = deque()
        self._tall_times_s: deque[float] = deque(maxlen=_INTERVALS_REMEMBERED + 1)
        self._tall_intervals_s: deque[float] = deque(maxlen=_INTERVALS_REMEMBERED)
        self._passed_at_s = -np.inf

    @property
    def usual_interval_s(self) -> float:
        return median(self._tall_intervals_s) if self._tall_intervals_s else LONGEST_INTERVAL_S / 2

    @property
    def running_maximum(self) -> float:
        """The highest peak of the last two beat intervals."""
        return self._highest(2 * self.usual_interval_s)

    def is_beat(self, peak: Peak) -> bool:
        while self._peaks and self._peaks[0].time_s < peak.time_s - 2 * LONGEST_INTERVAL_S:
            self._peaks.popleft()
        self._peaks.append(peak)
        if peak.height <= self._floor:
            return False
        if peak.height > self._peak_share * self._highest(LONGEST_INTERVAL_S):
            self._note_interval(peak.time_s)
        if peak.height <= self._peak_share * self.running_maximum:
            return False
        since_s, self._passed_at_s = peak.time_s - self._passed_at_s, peak.time_s
        return since_s >= (1 - self._tolerance) * self.usual_interval_s

    def _highest(self, reach_s: float) -> float:
        since_s = self._peaks[-1].time_s - reach_s
        return max(peak.height for peak in self._peaks if peak.time_s >= since_s)

    def _note_interval(self, time_s: float) -> None:
        if self._tall_times_s:
            interval_s = time_s - self._tall_times_s[-1]
            if interval_s > 2 * LONGEST_INTERVAL_S:
                self._tall_intervals_s.clear()
            elif interval_s >= _SHORTEST_INTERVAL_S:
                self._tall_intervals_s.append(interval_s)
        self._tall_times_s.append(time_s)
