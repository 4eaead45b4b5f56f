"""How evenly the heart beats, and whether an uneven wave is the heart's doing at all."""

from dataclasses import dataclass

import numpy as np

from workstation.model import FloatArray

from .beats import Beats
from .ragged import Rows

MAX_IRREGULARITY = 0.1
MIN_UNEVEN_SHARE = 0.12
# Upstrokes of a clean pulse are alike even when its cycles are not; those of shaking reach 0.9.
MIN_UPSTROKE_LIKENESS = 0.91

_FAIR_UPSTROKE_LIKENESS = 0.8
# A heart drives a steep rise and a slow fall, which skews the slope. Shaking gives 0.
_MIN_SKEW = 0.3
_UNEVEN_CHANGE = 0.2
# The interval after an early beat is longer than the one before by this share of the usual one.
_PAUSE_CHANGE = 0.4
_MIN_EARLY_SHARE = 0.07
_MIN_STEADY_SHARE = 0.35
_LONGEST_PATTERN_BEATS = 8


@dataclass(frozen=True, eq=False)
class HeartRhythm:
    """One entry a span. `irregularity` is the intervals' usual change, as a share of their length.

    `is_arrhythmic` says that the beats are uneven and yet plainly a heart's, as in fibrillation,
    and `may_be_arrhythmic` that they could be. `upstroke_likeness` is 0 for an even rhythm.
    """

    usual_s: FloatArray
    mean_s: FloatArray
    irregularity: FloatArray
    uneven_share: FloatArray
    upstroke_likeness: FloatArray
    skew: FloatArray
    is_arrhythmic: np.ndarray
    may_be_arrhythmic: np.ndarray
    has_early_beats: np.ndarray

    @property
    def is_irregular(self) -> np.ndarray:
        return self.irregularity > MAX_IRREGULARITY


def heart_rhythm(beats: Beats, rows: Rows) -> HeartRhythm:
    intervals_s = rows.take(beats.intervals_s)
    usual_s = rows.median(intervals_s)[:, None]
    irregularity = unpatterned_change(rows, intervals_s) / np.maximum(usual_s[:, 0], 0.1)
    is_irregular = irregularity > MAX_IRREGULARITY
    uneven_share = rows.mean(np.abs(intervals_s - usual_s) > _UNEVEN_CHANGE * usual_s)
    likeness = _upstroke_likeness(beats, rows, is_irregular | (uneven_share > MIN_UNEVEN_SHARE))
    skews = rows.quantile(rows.take(beats.skews), 0.3)
    is_arrhythmic = (likeness > MIN_UPSTROKE_LIKENESS) & (skews > _MIN_SKEW)
    pauses = np.diff(intervals_s, prepend=intervals_s[:, :1]) > _PAUSE_CHANGE * usual_s
    return HeartRhythm(
        usual_s[:, 0],
        _mean_interval_s(rows, intervals_s, usual_s, is_irregular | is_arrhythmic),
        irregularity,
        uneven_share,
        likeness,
        skews,
        is_arrhythmic,
        (likeness > _FAIR_UPSTROKE_LIKENESS) & (skews > 0),
        is_arrhythmic & (rows.mean(pauses) > _MIN_EARLY_SHARE),
    )


def unpatterned_change(rows: Rows, values: FloatArray) -> FloatArray:
    """Return by how much a value usually differs from the one a fixed number of beats before.

    What breathing does repeats with each breath, so some such number fits. None fits fibrillation.
    """
    least = np.full(len(values), np.inf)
    for lag in range(1, min(_LONGEST_PATTERN_BEATS + 1, values.shape[1])):
        pairs = Rows(rows.indices[:, lag:], rows.valid[:, lag:])
        change = pairs.median(np.abs(values[:, lag:] - values[:, :-lag]))
        least = np.where(pairs.counts >= 2 * lag, np.minimum(least, change), least)
    return least


def _mean_interval_s(
    rows: Rows, intervals_s: FloatArray, usual_s: FloatArray, is_uneven: np.ndarray
) -> FloatArray:
    """Missed and extra beats are left out, unless unevenness is the rhythm.

    Then, in a rhythm that is steady underneath, a double interval hides a beat too weak to find.
    """
    counts = rows.valid & ((np.abs(intervals_s - usual_s) < 0.4 * usual_s) | is_uneven[:, None])
    basic_s = rows.quantile(intervals_s, 0.3)[:, None]
    is_steady = rows.mean(np.abs(intervals_s - basic_s) < 0.06 * basic_s) > _MIN_STEADY_SHARE
    hidden = counts & is_steady[:, None] & (np.abs(intervals_s - 2 * basic_s) < 0.2 * basic_s)
    return np.vecdot(intervals_s, counts) / np.maximum(counts.sum(axis=1) + hidden.sum(axis=1), 1)


def _upstroke_likeness(beats: Beats, rows: Rows, asked: np.ndarray) -> FloatArray:
    """Return how alike the upstrokes are in the spans that are `asked`, and 0 in the others.

    Tall ones count most: an early beat is small and may be blurred, but a jolt is tall.
    """
    found = np.zeros(len(asked))
    if asked.any():
        rows = Rows(rows.indices[asked], rows.valid[asked])
        upstrokes, heights = rows.take(beats.upstrokes), np.abs(rows.take(beats.amplitudes))
        summed = np.linalg.norm(np.vecdot(upstrokes, heights), axis=0)
        found[asked] = summed / np.maximum(heights.sum(axis=1), 1e-300)
    return found
