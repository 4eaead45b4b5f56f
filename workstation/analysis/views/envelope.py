"""The lowest and highest sample of each short stretch: a long wave drawn without losing peaks."""

import math
from dataclasses import dataclass

import numpy as np

from workstation.model import Channel, FloatArray, Progress, ignore_progress

_MAX_BINS = 250_000
_BLOCK_SAMPLES = 500_000


@dataclass(frozen=True, eq=False)
class Envelope:
    """Bin k begins at `start_s` + k × `bin_s`. One with nothing but missing samples is NaN."""

    start_s: float
    bin_s: float
    lows: FloatArray
    highs: FloatArray

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.lows) * self.bin_s

    def trace(self, start_s: float, end_s: float, columns: int) -> tuple[FloatArray, FloatArray]:
        """Return times and values that run through each column's lowest and highest sample."""
        first = max(math.floor((start_s - self.start_s) / self.bin_s), 0)
        stop = min(math.ceil((end_s - self.start_s) / self.bin_s) + 1, len(self.lows))
        step = max(math.ceil((stop - first) / max(columns, 1)), 1)
        first -= first % step  # columns that stay put do not shimmer while panning
        if stop <= first:
            return np.empty(0), np.empty(0)
        starts = np.arange(0, stop - first, step)
        times_s = self.start_s + (first + starts) * self.bin_s
        if step == 1 and self.lows is self.highs:
            return times_s, self.lows[first:stop]
        lows = np.fmin.reduceat(self.lows[first:stop], starts)
        highs = np.fmax.reduceat(self.highs[first:stop], starts)
        values = np.column_stack([lows, highs])
        values[1::2] = values[1::2, ::-1]  # up one column and down the next
        return np.repeat(times_s, 2), values.ravel()


def envelope_of(
    channel: Channel,
    start_s: float = 0.0,
    end_s: float = math.inf,
    progress: Progress = ignore_progress,
) -> Envelope:
    """Read a channel block by block. A short stretch keeps every sample."""
    first = max(channel.grid_index(start_s), 0)
    stop = max(channel.grid_index(min(end_s, channel.duration_s)), first + 1)
    per_bin = math.ceil((stop - first) / _MAX_BINS)
    if per_bin == 1:
        samples = channel.read(first, stop)
        return Envelope(first / channel.rate_hz, 1 / channel.rate_hz, samples, samples)
    lows, highs = [], []
    block = math.ceil(_BLOCK_SAMPLES / per_bin) * per_bin
    for at in range(first, stop, block):
        progress((at - first) / (stop - first))
        samples = channel.read(at, min(at + block, stop))
        starts = np.arange(0, len(samples), per_bin)
        lows.append(np.fmin.reduceat(samples, starts))
        highs.append(np.fmax.reduceat(samples, starts))
    bin_s = per_bin / channel.rate_hz
    return Envelope(first / channel.rate_hz, bin_s, np.concatenate(lows), np.concatenate(highs))
