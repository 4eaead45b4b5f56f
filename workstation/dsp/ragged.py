"""Rows of unequal length, such as the beats of many windows, handled as one padded array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workstation.model import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Rows:
    """`indices` pick each row's members from a flat array; `valid` is False on the padding."""

    indices: IntArray
    valid: NDArray[np.bool_]

    @classmethod
    def between(cls, firsts: IntArray, stops: IntArray) -> "Rows":
        indices = firsts[:, None] + np.arange(np.max(stops - firsts, initial=1))
        valid = indices < stops[:, None]
        return cls(np.where(valid, indices, 0), valid)

    @property
    def counts(self) -> IntArray:
        return self.valid.sum(axis=-1)

    def take(self, values: FloatArray) -> FloatArray:
        """Return the rows of `values`' last axis, padded with zeros."""
        if values.shape[-1] == 0:
            return np.zeros(values.shape[:-1] + self.valid.shape)
        return np.where(self.valid, values[..., self.indices], 0.0)

    def mean(self, padded: FloatArray | NDArray[np.bool_]) -> FloatArray:
        return np.where(self.valid, padded, 0.0).sum(axis=-1) / np.maximum(self.counts, 1)

    def median(self, padded: FloatArray) -> FloatArray:
        return self.quantile(padded, 0.5)

    def quantile(self, padded: FloatArray, share: float) -> FloatArray:
        """Return the value that `share` of each row lies under, or 0 for an empty row."""
        ordered = np.sort(np.where(self.valid, padded, np.inf), axis=-1)
        counts = self.counts
        ranks = (share * counts).astype(int)
        return np.where(counts > 0, ordered[..., np.arange(len(counts)), ranks], 0.0)
