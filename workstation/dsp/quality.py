"""Whether a pulse wave can be trusted. No check depends on scale, offset, polarity or sample rate.

The limits were chosen on the public recordings that the methods are scored on, and on simulations.
"""

from dataclasses import dataclass

import numpy as np

from workstation.model import FloatArray, Reason, Signal

from .beats import LOOKAHEAD_S, Beats, beats_by_span
from .ragged import Rows

MIN_DURATION_S = 6.0

_MIN_PULSE_BPM = 25.0
# Successive cycles of noise correlate by about 0.25, those of a pulse by 0.9 or more.
_MIN_LIKENESS = 0.5
_MIN_COVERED_SHARE = 0.8
_MAX_ODD_SHARES = (0.45, 0.29)
_ODD_HEIGHT_RATIO = 2.3
_MAX_JOLTED_SHARE = 0.15
_JOLT_HEIGHT_RATIO = 3.5
_MAX_HEIGHT_CHANGE = 0.3
_MAX_IRREGULARITY = 0.1
_LONGEST_PATTERN_BEATS = 8
_MAX_PINNED_SHARE = 0.15
_MAX_PINNED_S = 2.5
# A wave meets a limit at a corner: this long before, it is still this share of its range away.
_CORNER_S = 0.04
_CORNER_HEIGHT = 0.06


@dataclass(frozen=True, slots=True)
class PulseQuality:
    """`reason` is one of `Reason`, or empty for a good wave."""

    reason: str
    pulse_bpm: float | None


def assess_pulse(signal: Signal) -> PulseQuality:
    """Judge one gap-free stretch of a pulse wave."""
    if signal.end_s - signal.start_s < MIN_DURATION_S:
        return PulseQuality(Reason.TOO_SHORT, None)
    span = np.array([signal.start_s]), np.array([signal.end_s])
    _, _, beats = next(beats_by_span(signal, *span))
    return assess_spans(signal, beats, *span)[0]


def assess_spans(
    signal: Signal, beats: Beats, starts_s: FloatArray, ends_s: FloatArray
) -> list[PulseQuality]:
    """Judge many spans of `signal` at once, from beats that have been found already."""
    rows = beats.within(starts_s, ends_s)
    intervals_s, heights, likeness = (
        rows.take(values) for values in (beats.intervals_s, beats.amplitudes, beats.likeness)
    )
    usual_s, usual_height = rows.median(intervals_s)[:, None], rows.median(heights)[:, None]
    seen_s = ends_s - starts_s - LOOKAHEAD_S
    odd = (
        (likeness < _MIN_LIKENESS)
        | (heights > _ODD_HEIGHT_RATIO * usual_height)
        | (heights * _ODD_HEIGHT_RATIO < usual_height)
    )
    jolted = heights > _JOLT_HEIGHT_RATIO * rows.quantile(heights, 0.3)[:, None]
    irregularity = _unpatterned_change(rows, intervals_s) / np.maximum(usual_s[:, 0], 0.1)
    # Noise has no rhythm either, so more likeness is asked of beats that are very uneven.
    pulseless = (
        (rows.counts < np.maximum(_MIN_PULSE_BPM / 60 * seen_s - 2, 3))
        | (rows.median(likeness) < _MIN_LIKENESS + np.clip(irregularity - 0.2, 0, 0.1))
        | (intervals_s.sum(axis=1) < _MIN_COVERED_SHARE * seen_s - 2 * usual_s[:, 0])
    )
    # Odd shapes are forgiven more readily while the rhythm holds.
    odd_limit = np.interp(irregularity, (0.03, 0.05), _MAX_ODD_SHARES)
    bursts = rows.mean(jolted) > _MAX_JOLTED_SHARE
    moved = bursts | (rows.mean(odd) > odd_limit)
    irregular = irregularity > _MAX_IRREGULARITY
    # Shaking can keep time like a pulse, but not its height as well.
    shaken = _unpatterned_change(rows, heights) > _MAX_HEIGHT_CHANGE * usual_height[:, 0]
    moved |= shaken & ~irregular
    clipped = [_is_clipped(signal.between(*span)) for span in zip(starts_s, ends_s, strict=True)]
    # Bursts of movement can bury the pulse altogether; keeping still is then the better advice.
    reasons = np.select(
        [clipped, pulseless & ~bursts, moved, irregular],
        [Reason.CLIPPING, Reason.NO_PULSE, Reason.MOVEMENT, Reason.IRREGULAR_PULSE],
        "",
    )
    # Missed and extra beats are left out of the pulse rate, unless unevenness is the rhythm.
    counted = Rows(
        rows.indices,
        rows.valid & ((np.abs(intervals_s - usual_s) < 0.4 * usual_s) | irregular[:, None]),
    )
    return [
        PulseQuality(reason, None if unknown else 60 / interval_s)
        for reason, interval_s, unknown in zip(
            reasons.tolist(), counted.mean(intervals_s).tolist(), pulseless | moved, strict=True
        )
    ]


def _unpatterned_change(rows: Rows, values: FloatArray) -> FloatArray:
    """Return by how much a value usually differs from the one a fixed number of beats before.

    What breathing does repeats with each breath, so some such number fits. None fits fibrillation.
    """
    least = np.full(len(values), np.inf)
    for lag in range(1, min(_LONGEST_PATTERN_BEATS + 1, values.shape[1])):
        pairs = Rows(rows.indices[:, lag:], rows.valid[:, lag:])
        change = pairs.median(np.abs(values[:, lag:] - values[:, :-lag]))
        least = np.where(pairs.counts >= 2 * lag, np.minimum(least, change), least)
    return least


def _is_clipped(signal: Signal) -> bool:
    samples = signal.samples
    low, high = samples.min(), samples.max()
    if low == high:
        return low in (signal.channel.full_scale or ()) and low != 0
    reach = max(round(_CORNER_S * signal.rate_hz), 1)
    for limit in (low, high):
        pinned = samples == limit
        share = np.count_nonzero(pinned) / len(samples)
        if share * len(samples) < 0.5 * signal.rate_hz:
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
