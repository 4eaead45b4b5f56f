"""The correntropy function and its spectral density."""

import numpy as np
from scipy import fft

from workstation.sdk import FloatArray

_STEP_HZ = 0.002


def silverman_width(samples: FloatArray) -> float:
    upper, lower = np.percentile(samples, (75, 25))
    deviation = float(np.std(samples))
    return 0.9 * (min(deviation, (upper - lower) / 1.34) or deviation) * len(samples) ** -0.2


def centred_correntropy(samples: FloatArray, width: float, max_lag: int) -> FloatArray:
    """Return V(m) for m from 0 to `max_lag`, less the kernel's mean over all pairs.

    The Gaussian kernel has height 1, which keeps V free of the wave's scale.
    """
    kernel = np.exp(-0.5 * ((samples[:, None] - samples) / width) ** 2)
    sums = np.array([kernel.trace(lag) for lag in range(max_lag + 1)])
    return sums / (len(samples) - np.arange(max_lag + 1)) - kernel.mean()


def mean_correntropy(
    samples: FloatArray, interval: int, kernel_factor: float, lag_share: float
) -> FloatArray:
    """Average the centred correntropy over intervals that overlap by half or more."""
    interval = min(interval, len(samples))
    count = int(np.ceil(2 * (len(samples) - interval) / interval)) + 1
    functions = []
    for first in np.linspace(0, len(samples) - interval, count).astype(int):
        part = samples[first : first + interval]
        width = kernel_factor * silverman_width(part)
        functions.append(centred_correntropy(part, width or 1.0, int(lag_share * interval)))
    return np.mean(functions, axis=0)


def spectral_density(correntropy: FloatArray, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Return frequencies, and the Fourier transform of V under a Hamming lag window."""
    lags = len(correntropy)
    windowed = correntropy * np.hamming(2 * lags - 1)[lags - 1 :]
    size = round(rate_hz / _STEP_HZ)
    # V is even, so the sum over negative lags mirrors that over positive ones.
    density = (2 * fft.rfft(windowed, size).real - windowed[0]) / rate_hz
    return fft.rfftfreq(size, 1 / rate_hz), density
