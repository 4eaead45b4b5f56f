"""Carries a wave on past its ends by linear prediction."""

import numpy as np
import scipy

from workstation.model import FloatArray

_EXPLAINED = 1e-12


def extended(wave: FloatArray, count: int, order: int, stride: int = 1) -> FloatArray:
    """Return `wave` with `count` predicted samples on each side. A tone goes on in its phase.

    A sample is predicted from `order` earlier ones that lie `stride` apart.
    """
    order = min(order, len(wave) // (2 * stride))
    denominator = np.zeros(order * stride + 1)
    denominator[::stride] = _burg(wave, order, stride)

    def onwards(known: FloatArray) -> FloatArray:
        state = scipy.signal.lfiltic([1.0], denominator, known[::-1][: len(denominator) - 1])
        return scipy.signal.lfilter([1.0], denominator, np.zeros(count), zi=state)[0]

    if order == 0 or count == 0:
        return np.pad(wave, count)
    return np.concatenate([onwards(wave[::-1])[::-1], wave, onwards(wave)])


def _burg(wave: FloatArray, order: int, stride: int) -> FloatArray:
    """Burg's method, whose prediction never grows without bound."""
    coefficients = np.ones(1)
    forward = backward = wave
    for _ in range(order):
        forward, backward = forward[stride:], backward[:-stride]
        power = forward @ forward + backward @ backward
        reflection = -2 * (forward @ backward) / power if power > _EXPLAINED * (wave @ wave) else 0
        forward, backward = forward + reflection * backward, backward + reflection * forward
        coefficients = np.append(coefficients, 0)
        coefficients = coefficients + reflection * coefficients[::-1]
    return coefficients
