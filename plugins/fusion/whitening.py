"""Weighs the directions in which beats change, so that a strong rhythm cannot hide a weak one.

Breathing and the circulation's own slow waves change a beat's shape in different directions.
Whitening gives every direction the same variance, which lifts the weaker of the two.
"""

import numpy as np

from workstation.model import IntArray
from workstation.sdk import FloatArray

from .modulations import FLOOR, INTERVAL, OWN_COUNT, ROW_COUNT

_RIDGE = 0.05
_INTERVAL_RIDGE = 0.003
_TIMING = [INTERVAL, *range(OWN_COUNT, ROW_COUNT)]
_TIMING_FIRST = np.array([*_TIMING, *(row for row in range(OWN_COUNT) if row != INTERVAL)])


def loudness_weights(sizes: FloatArray, lineage: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return a weight for each frame in `lineage`, and how much larger its steps are (logarithm).

    A row of `lineage` is a frame and those before it, with -1 for none. An earlier frame is scaled
    down to the present one's size, or a jolt would rule the next minute.
    """
    log_sizes = np.log(sizes[:, :OWN_COUNT]).mean(axis=1)
    excess = (log_sizes[lineage] - log_sizes[lineage[:, :1]]) * (lineage >= 0)
    return np.exp(-np.maximum(excess, 0)) * (lineage >= 0), excess


def whiteners(covariances: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the matrices that whiten a beat's own rows, and those that whiten what is left of
    them once the neighbouring intervals have explained their share.

    In an irregular pulse most change comes from the intervals, and breathing is in the remainder.
    """
    scales = np.sqrt(np.einsum("fkk->fk", covariances, dtype=float) + FLOOR**2)
    correlations = covariances / scales[:, None] / scales[..., None]
    own = correlations[:, :OWN_COUNT, :OWN_COUNT] + _RIDGE * np.eye(OWN_COUNT)
    ridges = np.where(np.arange(ROW_COUNT) < len(_TIMING), _INTERVAL_RIDGE, _RIDGE / 2)
    ordered = correlations[:, _TIMING_FIRST[:, None], _TIMING_FIRST] + np.diag(ridges)
    # Each row of an inverse Cholesky factor is what the rows before it leave unexplained.
    remainder = _inverse_factor(ordered)[:, len(_TIMING) :, np.argsort(_TIMING_FIRST)]
    return (
        (_inverse_factor(own) / scales[:, None, :OWN_COUNT]).astype(np.float32),
        (remainder / scales[:, None]).astype(np.float32, order="C"),
    )


def _inverse_factor(matrices: FloatArray) -> FloatArray:
    """Forward substitution for all frames at once; a general inverse takes thrice as long."""
    lower = np.linalg.cholesky(matrices)
    inverse = np.zeros_like(lower)
    for row in range(lower.shape[1]):
        inverse[:, row] = -(lower[:, row, None, :row] @ inverse[:, :row])[:, 0]
        inverse[:, row, row] = 1
        inverse[:, row] /= lower[:, row, row, None]
    return inverse
