"""A guard on the network: a pure faster rhythm is never passed over for a pure slow one.

Breathing at two or three times the rate of a steady vascular wave looks just like an overtone of
slow breathing. If it stands out about as much as the slow rhythm, it is given as much probability,
and the two are then named as rivals.
"""

import numpy as np

from workstation.model import IntArray
from workstation.sdk import FloatArray

from .evidence import IMPURITY, PEAKEDNESS
from .spectra import RATES_BPM

_VASCULAR = RATES_BPM <= 7
_FASTER = RATES_BPM >= 11
_MIN_PEAKEDNESS = 3.5
_MIN_SHARE_OF_SLOW = 0.6
_MAX_IMPURITY = -1.8


def with_second_rhythm(
    scores: FloatArray, local: FloatArray, frames: IntArray, pulses_bpm: FloatArray
) -> FloatArray:
    """Return the (frame, rate) `scores` of the `frames` of `local`, with such rhythms raised."""
    peaks = local[PEAKEDNESS, frames] * (local[IMPURITY, frames] < _MAX_IMPURITY)
    slow = peaks[:, _VASCULAR].max(axis=1)
    faster = peaks * (_FASTER & (pulses_bpm[:, None] / 2 > RATES_BPM))
    least = np.maximum(_MIN_SHARE_OF_SLOW * slow, _MIN_PEAKEDNESS)
    found = np.flatnonzero((slow > _MIN_PEAKEDNESS / 2) & (faster.max(axis=1) > least))
    at = found, np.argmax(faster[found], axis=1)
    scores = scores.copy()
    scores[at] = np.maximum(scores[at], np.logaddexp.reduce(scores[found][:, _VASCULAR], axis=1))
    return scores
