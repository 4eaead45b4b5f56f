"""Finds the stretches where a channel's values are missing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from workstation.model import Channel, Gap, Role

NO_SAMPLES = "no samples"
MISSING_VALUES = "missing values"

# No window fits between two gaps this close, so they are listed as one.
_JOIN_S = 1.0


def with_missing_as_gaps(channel: Channel) -> Channel:
    """Add each run of NaN or infinite samples to the gaps, unless the channel is no wave."""
    if channel.role is Role.OTHER:
        return channel
    missing = ~np.isfinite(channel.samples[:])
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    if not len(edges):
        return channel
    ends = np.stack([edges[::2], edges[1::2] - 1])
    if channel.timing:
        starts_s, lasts_s = np.interp(ends, channel.timing.sample_indices, channel.timing.times_s)
    else:
        starts_s, lasts_s = ends / channel.rate_hz
    apart = starts_s[1:] - lasts_s[:-1] > _JOIN_S
    spans_s = zip(starts_s[np.append(True, apart)], lasts_s[np.append(apart, True)], strict=True)
    found = [
        gap(start_s, last_s + 1 / channel.rate_hz, MISSING_VALUES) for start_s, last_s in spans_s
    ]
    return replace(channel, gaps=tuple(sorted([*channel.gaps, *found])))


def gap(start_s: float, end_s: float, reason: str = NO_SAMPLES) -> Gap:
    return Gap(round(float(start_s), 7), round(float(end_s), 7), reason)


def total_s(gaps: Iterable[Gap]) -> float:
    """Return the time that lies in any of the gaps, which may overlap."""
    total, reached_s = 0.0, 0.0
    for each in sorted(gaps):
        total += max(each.end_s - max(each.start_s, reached_s), 0.0)
        reached_s = max(reached_s, each.end_s)
    return total
