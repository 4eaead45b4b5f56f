"""Where a recording's windows lie, and the gap-free stretches of samples that hold them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from workstation.model import Channel, Gap, RateSettings, Recording, Signal

Span = tuple[float, float]


def window_span(settings: RateSettings, index: int) -> Span:
    # Rounded so that 3 × 0.1 s is 0.3 s, in tables and as the key of an override.
    start_s = round(index * settings.hop_s, 6)
    return start_s, round(start_s + settings.window_s, 6)


def window_count(recording: Recording, settings: RateSettings, until_s: float | None = None) -> int:
    """Return how many whole windows end by `until_s`, or by the end of the recording."""
    if until_s is None:
        # A rate measured from rounded time stamps must not cost the last window.
        until_s = recording.duration_s + 0.49 / recording.channel(settings.channels[0]).rate_hz
    return max(math.floor((until_s - settings.window_s) / settings.hop_s + 1e-9) + 1, 0)


@dataclass(frozen=True)
class Stretch:
    """Consecutive windows and their samples. `signals` is None where samples are missing."""

    spans: list[Span]
    signals: tuple[Signal, ...] | None


def stretches(
    channels: Sequence[Channel], spans: Sequence[Span], history_s: float, excluded: tuple[Gap, ...]
) -> Iterator[Stretch]:
    """Read the samples for `spans` once, and split them wherever one is missing."""
    blocks = [
        _Block(channel, spans[0][0] - history_s, spans[-1][1], excluded) for channel in channels
    ]
    starts = zip(*(block.unbroken_from(spans) for block in blocks), strict=True)
    pairs = zip(spans, (None if min(found) < 0 else found for found in starts), strict=True)
    for firsts, group in groupby(pairs, key=lambda pair: pair[1]):
        members = [span for span, _ in group]
        if firsts is None:
            yield Stretch(members, None)
            continue
        # Channels of one sensor break together; the latest break counts for them all.
        start_s = max(
            members[0][0] - history_s,
            *(first / channel.rate_hz for first, channel in zip(firsts, channels, strict=True)),
        )
        signals = tuple(block.signal.between(start_s, members[-1][1]) for block in blocks)
        yield Stretch(members, signals)


def read_span(channel: Channel, span_s: Span, excluded: tuple[Gap, ...]) -> Signal:
    """Return read-only samples, still with NaN where they are missing or excluded."""
    first = max(channel.grid_index(span_s[0]), 0)
    samples = channel.read(first, channel.grid_index(span_s[1]))
    channel.blank(samples, first, excluded)
    samples.flags.writeable = False
    return Signal(samples, first, channel)


class _Block:
    """One channel's samples over some windows, NaN and all."""

    def __init__(
        self, channel: Channel, start_s: float, end_s: float, excluded: tuple[Gap, ...]
    ) -> None:
        self.signal = read_span(channel, (start_s, end_s), excluded)
        first, samples = self.signal.first_index, self.signal.samples
        self._missing = np.append(first - 1, first + np.flatnonzero(np.isnan(samples)))

    def unbroken_from(self, spans: Sequence[Span]) -> list[int]:
        """Return the grid point since which each window's samples are whole, or -1 if broken."""
        first, stop = np.round(np.array(spans) * self.signal.rate_hz).T
        whole_from = self._missing[np.searchsorted(self._missing, stop) - 1] + 1
        return np.where(whole_from <= first, whole_from, -1).tolist()
