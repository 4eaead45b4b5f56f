"""From the network's scores to a rate, its expected error, and the chance of any breathing."""

from dataclasses import dataclass

import numpy as np

from workstation.sdk import FloatArray

from .evidence import RATES_BPM
from .network import WHOLE


@dataclass(frozen=True, eq=False)
class Verdicts:
    """One entry a frame. `probabilities` is (frame, rate)."""

    probabilities: FloatArray
    rates_bpm: FloatArray
    uncertainties_bpm: FloatArray
    presence: FloatArray


def verdicts_of(scores: FloatArray) -> Verdicts:
    scores = scores.astype(float)
    odds = np.exp(scores[..., WHOLE] - scores[..., WHOLE].max(axis=1, keepdims=True))
    probabilities = odds / odds.sum(axis=1, keepdims=True)
    rates_bpm = _medians_bpm(probabilities)
    errors_bpm = np.sum(probabilities * np.abs(RATES_BPM - rates_bpm[:, None]), axis=1)
    presence = 0.5 + 0.5 * np.tanh(scores[..., -1].mean(axis=1) / 2)
    return Verdicts(probabilities, rates_bpm, errors_bpm, presence)


def _medians_bpm(probabilities: FloatArray) -> FloatArray:
    below = np.cumsum(probabilities, axis=1)
    middle = np.argmax(below >= 0.5, axis=1)
    at = np.arange(len(middle)), middle
    return RATES_BPM[middle] + 0.5 - (below[at] - 0.5) / probabilities[at]
