"""The samples that an algorithm is given."""

from dataclasses import dataclass

import numpy as np

from .arrays import FloatArray
from .channel import Channel


@dataclass(frozen=True, eq=False, slots=True)
class Signal:
    """Evenly spaced, finite, read-only samples of `channel`, from its grid point `first_index`.

    `bridges_s` has the start and end of each hole over 0.05 s that a line stands in for.
    """

    samples: FloatArray
    first_index: int
    channel: Channel
    bridges_s: tuple[tuple[float, float], ...] = ()

    @property
    def rate_hz(self) -> float:
        return self.channel.rate_hz

    @property
    def start_s(self) -> float:
        return self.first_index / self.rate_hz

    @property
    def end_s(self) -> float:
        return (self.first_index + len(self.samples)) / self.rate_hz

    @property
    def times_s(self) -> FloatArray:
        """Seconds from the start of the recording."""
        return (self.first_index + np.arange(len(self.samples))) / self.rate_hz

    def between(self, start_s: float, end_s: float) -> "Signal":
        """Return the part from `start_s` up to `end_s`, as far as this signal reaches."""
        first = max(self.channel.grid_index(start_s) - self.first_index, 0)
        stop = max(self.channel.grid_index(end_s) - self.first_index, 0)
        return Signal(
            self.samples[first:stop], self.first_index + first, self.channel, self.bridges_s
        )
