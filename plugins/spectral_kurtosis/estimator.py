"""Spectral kurtosis of a wave: 0 for Gaussian noise, −1 for a steady tone, more for bursts."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import detrend, get_window

from workstation.sdk import Band, FloatArray

_RESAMPLES = 400
# Neighbouring segments overlap and share their bursts, so they are drawn in runs.
_RUN_SEGMENTS = 2


def segment_powers(
    wave: FloatArray, rate_hz: float, size: int, hop: int, frequencies_hz: FloatArray
) -> FloatArray:
    """Return the power of each detrended, Hann-tapered segment (rows) at each frequency."""
    segments = detrend(sliding_window_view(wave, size)[::hop]) * get_window("hann", size)
    tones = np.exp(-2j * np.pi * np.outer(np.arange(size) / rate_hz, frequencies_hz))
    return np.abs(segments @ tones) ** 2


def kurtosis(powers: FloatArray) -> FloatArray:
    """Return the unbiased estimate from M ≥ 2 spectra, which lie along the axis before the last."""
    return _from_sums(powers.sum(axis=-2), np.square(powers).sum(axis=-2), powers.shape[-2])


def resampled_kurtosis(powers: FloatArray, chance: np.random.Generator) -> FloatArray:
    """Return the kurtosis of bootstrap resamples of the segments, a row each."""
    count = len(powers)
    firsts = chance.integers(count, size=(_RESAMPLES, -(-count // _RUN_SEGMENTS), 1))
    drawn = ((firsts + np.arange(_RUN_SEGMENTS)) % count).reshape(_RESAMPLES, -1)[:, :count]
    times_drawn = np.array([np.bincount(each, minlength=count) for each in drawn], dtype=float)
    return _from_sums(times_drawn @ powers, times_drawn @ np.square(powers), count)


def band_weights(frequencies_hz: FloatArray, band_hz: Band) -> FloatArray:
    """Return how many hertz of the band each of the evenly spaced frequencies stands for."""
    half_step_hz = (frequencies_hz[1] - frequencies_hz[0]) / 2
    low, high = (np.clip(frequencies_hz + side * half_step_hz, *band_hz) for side in (-1, 1))
    return high - low


def _from_sums(s1: FloatArray, s2: FloatArray, count: int) -> FloatArray:
    """Where there is no power at all, the result is NaN."""
    with np.errstate(all="ignore"):
        return count / (count - 1) * ((count + 1) * s2 / s1**2 - 2)
