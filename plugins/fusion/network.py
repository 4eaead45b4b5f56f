"""The network that scores the candidate rates. The same small layers serve every candidate.

The first layer reads one frame's evidence. The second adds what earlier frames said about the same
rate. The later ones add what is said about neighbouring rates, multiples and the best rival.
Arrays are (unit, frame, rate), in which order every step is a plain matrix product.
"""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.model import IntArray
from workstation.sdk import FloatArray

from .evidence import RATES_BPM

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
LAG_S = 8.0
LAG_GROUPS = ((0,), (1, 2), (3, 4, 5, 6))
"""Columns of `earlier` that are averaged together. Column k is the frame (k + 1) × LAG_S back."""
LAG_COUNT = 7
REMEMBERED = 16
"""How many of the first layer's units are passed on to later frames."""
SHARED = 6
"""How many of a layer's units are passed on to other rates."""
QUARTERS = 4


def _relations() -> FloatArray:
    """Return the weights by which each rate hears the others, as (relation, other, own)."""
    own, other = RATES_BPM[:, None], RATES_BPM[None, :]

    def around(centre_bpm: FloatArray, width_bpm: FloatArray | float) -> FloatArray:
        weights = np.exp(-0.5 * ((other - centre_bpm) / width_bpm) ** 2)
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)

    relations = [
        around(own - 1, 0.3),
        around(own + 1, 0.3),
        around(own - 3, 1.2),
        around(own + 3, 1.2),
        around(own * 2, 0.8),
        around(own / 2, 0.5),
        around(own / 3, 0.5),
        around(own * 3, 1.0),
        around(own * 1.5, 0.6),
        (other > own + 2) / 12,
        (other < own - 2) / 12,
    ]
    weights = np.stack([relation.T for relation in relations])
    return np.where(weights > 1e-6, weights, 0).astype(np.float32, order="C")


RELATIONS = _relations()


@dataclass(frozen=True, eq=False)
class Layer:
    """`local` weighs a rate's own inputs, and `pooled` their maxima over all rates."""

    local: FloatArray
    pooled: FloatArray
    bias: FloatArray

    def apply(self, inputs: FloatArray) -> FloatArray:
        outputs = (self.local @ inputs.reshape(len(inputs), -1)).reshape(-1, *inputs.shape[1:])
        maxima = inputs[: self.pooled.shape[1]].max(axis=-1)
        outputs += (self.pooled @ maxima + self.bias[:, None])[..., None]
        return outputs


@dataclass(frozen=True, eq=False)
class Network:
    """The last layer scores the whole frame, each quarter, and whether any breathing shows."""

    layers: tuple[Layer, ...]

    def activations(
        self, evidence: FloatArray, targets: IntArray, earlier: IntArray
    ) -> tuple[list[FloatArray], FloatArray]:
        """Return each layer's inputs, and the scores of the frames `targets`.

        `earlier` has a row of frames for each target, with -1 where the recording has none.
        """
        hidden = _rectified(self.layers[0].apply(evidence))
        own = hidden.take(targets, axis=1)
        inputs = [evidence, np.concatenate([own, *_recalled(hidden[:REMEMBERED], earlier)])]
        for layer in self.layers[1:-1]:
            hidden = _rectified(layer.apply(inputs[-1]))
            if layer is not self.layers[-2]:
                heard = hidden[:SHARED].reshape(-1, len(RATES_BPM)) @ RELATIONS
                hidden = np.concatenate([hidden, heard.reshape(-1, *hidden.shape[1:])])
            inputs.append(hidden)
        return inputs, self.layers[-1].apply(inputs[-1])

    def save(self, path: Path) -> None:
        arrays = [array for each in self.layers for array in (each.local, each.pooled, each.bias)]
        np.savez_compressed(path, *arrays)

    @classmethod
    def load(cls, path: Path) -> "Network":
        with np.load(path, allow_pickle=False) as file:
            arrays = [file[f"arr_{index}"] for index in range(len(file.files))]
        return cls(tuple(Layer(*arrays[first : first + 3]) for first in range(0, len(arrays), 3)))


@functools.cache
def trained_network() -> Network:
    return Network.load(WEIGHTS_FILE)


def recall_weights(earlier: IntArray) -> FloatArray:
    """Return each earlier frame's share in its group's mean."""
    weights = (earlier >= 0).astype(np.float32)
    for group in LAG_GROUPS:
        weights[:, group] /= np.maximum(weights[:, group].sum(axis=1, keepdims=True), 1)
    return weights


def _recalled(hidden: FloatArray, earlier: IntArray) -> list[FloatArray]:
    weights = recall_weights(earlier)[..., None]
    return [
        functools.reduce(
            np.add, (hidden.take(earlier[:, lag], axis=1) * weights[:, lag] for lag in group)
        )
        for group in LAG_GROUPS
    ]


def _rectified(values: FloatArray) -> FloatArray:
    return np.maximum(values, 0, out=values)
