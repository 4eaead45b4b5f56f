"""Whether a wave is cut off at the sensor's limit."""

import numpy as np

from workstation.model import FloatArray, Signal

_MAX_PINNED_SHARE = 0.15
_MAX_PINNED_S = 2.5
# A wave meets a limit at a corner: this long before, it is still this share of its range away.
_CORNER_S = 0.04
_CORNER_HEIGHT = 0.06
_MIN_PINNED_S = 0.5


def are_clipped(signal: Signal, starts_s: FloatArray, ends_s: FloatArray) -> np.ndarray:
    """Judge each span. Only one in which samples repeat can be pinned, and most have none."""
    samples, rate_hz = signal.samples, signal.rate_hz
    repeats = signal.first_index + np.flatnonzero(samples[1:] == samples[:-1])
    before, until = np.searchsorted(repeats, np.round(np.array([starts_s, ends_s]) * rate_hz))
    clipped = np.zeros(len(starts_s), dtype=bool)
    for index in np.flatnonzero(until > before):
        clipped[index] = _is_clipped(signal.between(starts_s[index], ends_s[index]))
    return clipped


def _is_clipped(signal: Signal) -> bool:
    samples = signal.samples
    low, high = samples.min(), samples.max()
    if low == high:
        return low in (signal.channel.full_scale or ()) and low != 0
    reach = max(round(_CORNER_S * signal.rate_hz), 1)
    for limit in (low, high):
        pinned = samples == limit
        share = np.count_nonzero(pinned) / len(samples)
        if share * len(samples) < _MIN_PINNED_S * signal.rate_hz:
            continue
        edges = np.flatnonzero(pinned[1:] != pinned[:-1])
        runs = np.diff(edges, prepend=-1, append=len(samples) - 1)[int(not pinned[0]) :: 2]
        if runs.max() > _MAX_PINNED_S * signal.rate_hz:
            return True
        if share <= _MAX_PINNED_SHARE:
            continue
        # A pulse that merely rests between beats glides into its floor.
        outside = np.where(pinned[edges], edges + reach, edges + 1 - reach)
        drops = np.abs(samples.take(outside, mode="clip") - limit)
        if np.quantile(drops, 0.75) > _CORNER_HEIGHT * (high - low):
            return True
    return False
