"""From the network's scores to a rate, its expected error, and whether any breathing shows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workstation.sdk import FloatArray

from .evidence import RATES_BPM

_CHANGE_BPM = (1.0, 4.0)
_MIN_PRESENCE = 0.9
# The network is taught that all rates are about as likely. Where it sees no breathing, and shows
# nothing, a broad log-normal prior around 15/min makes its guess a better one.
_USUAL_RATES = -0.5 * (np.log(RATES_BPM / 15) / 0.7) ** 2 - np.log(RATES_BPM)


@dataclass(frozen=True, eq=False)
class Verdicts:
    """One entry a frame. `probabilities` is (frame, rate)."""

    probabilities: FloatArray
    rates_bpm: FloatArray
    uncertainties_bpm: FloatArray
    visible: NDArray[np.bool_]


def verdicts_of(scores: FloatArray) -> Verdicts:
    """`scores` holds the whole frame's, each quarter's, and the log-odds of any breathing."""
    visible = scores[-1].mean(axis=1) > np.log(_MIN_PRESENCE / (1 - _MIN_PRESENCE))
    logits = scores[:-1] + np.outer(~visible, _USUAL_RATES)
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    probabilities = odds / odds.sum(axis=-1, keepdims=True)
    medians_bpm = _medians_bpm(probabilities.reshape(-1, len(RATES_BPM))).reshape(len(logits), -1)
    whole_bpm, quarters_bpm = medians_bpm[0], medians_bpm[1:]
    # When the rate changes within a frame, the whole shows its clearest rate, not its mean.
    changing = np.interp(np.ptp(quarters_bpm, axis=0), _CHANGE_BPM, (0, 1))
    rates_bpm = whole_bpm + changing * (quarters_bpm.mean(axis=0) - whole_bpm)
    errors_bpm = np.sum(probabilities[0] * np.abs(RATES_BPM - rates_bpm[:, None]), axis=1)
    return Verdicts(probabilities[0], rates_bpm, errors_bpm, visible)


def _medians_bpm(probabilities: FloatArray) -> FloatArray:
    below = np.cumsum(probabilities, axis=1)
    middle = np.argmax(below >= 0.5, axis=1)
    at = np.arange(len(middle)), middle
    return RATES_BPM[middle] + 0.5 - (below[at] - 0.5) / probabilities[at]
