"""Butterworth filtering and resampling."""

import functools

import numpy as np
import scipy

from workstation.model import FloatArray


@functools.lru_cache(maxsize=64)
def butterworth(
    rate_hz: float, low_hz: float | None, high_hz: float | None, order: int
) -> FloatArray:
    """Return the second-order sections of a filter that passes `low_hz` to `high_hz`.

    None leaves that side open. An upper edge too near half the sample rate is lowered.
    """
    if high_hz is None:
        return scipy.signal.butter(order, low_hz, "highpass", fs=rate_hz, output="sos")
    high_hz = min(high_hz, 0.45 * rate_hz)
    if low_hz is None:
        return scipy.signal.butter(order, high_hz, "lowpass", fs=rate_hz, output="sos")
    return scipy.signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")


def zero_phase(
    samples: FloatArray,
    rate_hz: float,
    low_hz: float | None,
    high_hz: float | None,
    order: int = 2,
) -> FloatArray:
    """Filter the last axis forwards and backwards, with the ends mirrored.

    Every output depends on later samples, so give it one window and no more.
    """
    slowest_hz = low_hz or high_hz or rate_hz
    padding = min(round(3 * rate_hz / slowest_hz), samples.shape[-1] - 1)
    sections = butterworth(rate_hz, low_hz, high_hz, order)
    return scipy.signal.sosfiltfilt(sections, samples, padtype="even", padlen=padding)


def resample(samples: FloatArray, rate_hz: float, new_rate_hz: float) -> FloatArray:
    """Return the same stretch at `new_rate_hz`, low-passed first if that rate is lower."""
    if new_rate_hz < rate_hz:
        samples = zero_phase(samples, rate_hz, None, 0.4 * new_rate_hz, order=4)
    new_times_s = np.arange(round(len(samples) * new_rate_hz / rate_hz)) / new_rate_hz
    return np.interp(new_times_s, np.arange(len(samples)) / rate_hz, samples)
