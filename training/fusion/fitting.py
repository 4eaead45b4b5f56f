"""Fits a network to runs of frames, by Adam with weight decay."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workstation.model import FloatArray, IntArray
from workstation_plugins.fusion.evidence import FEATURE_COUNT, FRAME_WIDE_COUNT, SPECTRAL_COUNT
from workstation_plugins.fusion.network import (
    LAG_COUNT,
    LAG_GROUPS,
    QUARTERS,
    RELATIONS,
    REMEMBERED,
    SHARED,
    Layer,
    Network,
)

from .examples import Examples, Run
from .gradients import loss_and_gradient
from .synthetic import Chance

_WIDTH = 32
_POOLED = 16
_RELATING_LAYERS = 2
_RUN_FRAMES = 12
_LEARNING_RATE = 6e-3
_WEIGHT_DECAY = 0.15
_DROPPED_SHARE = 0.15
_SHIFT_SIZE = 0.4


@dataclass(frozen=True)
class _Source:
    """Every batch takes `per_batch` pieces of these runs."""

    runs: Sequence[Run]
    per_batch: int

    @functools.cached_property
    def borders(self) -> FloatArray:
        """Where each run ends, as a share of all their frames."""
        ends = np.cumsum([len(run.breathing) for run in self.runs])
        return ends / ends[-1]


def trained(examples: Examples, patients: Sequence[str], steps: int, chance: Chance) -> Network:
    """Return a network fitted to the made-up examples and to those of `patients`."""
    sources = [
        _Source([run for patient in patients for run in examples.real[patient]], 6),
        _Source([run for patient in patients for run in examples.shuffled[patient]], 1),
        _Source(examples.breathing, 4),
        _Source(examples.breathless, 2),
    ]
    network = new_network(chance)
    _fit(network, sources, steps, chance)
    return network


def new_network(chance: Chance) -> Network:
    def layer(inputs: int, pooled: int, outputs: int, gain: float = 1.0) -> Layer:
        arrays = (
            chance.normal(0, gain / np.sqrt(inputs), (outputs, inputs)),
            chance.normal(0, 0.02, (outputs, pooled)),
            np.zeros(outputs),
        )
        return Layer(*(array.astype(np.float32) for array in arrays))

    related = _WIDTH + SHARED * len(RELATIONS)
    return Network(
        (
            layer(FEATURE_COUNT, 0, _WIDTH),
            layer(_WIDTH + len(LAG_GROUPS) * REMEMBERED, _POOLED, _WIDTH),
            *(layer(related, _POOLED, _WIDTH) for _ in range(_RELATING_LAYERS)),
            layer(_WIDTH, _WIDTH, QUARTERS + 2, gain=0.3),
        )
    )


def _fit(network: Network, sources: Sequence[_Source], steps: int, chance: Chance) -> None:
    """Improve `network` in place."""
    weights = list(_arrays(network))
    means, squares = ([np.zeros_like(array) for array in weights] for _ in range(2))
    for step in range(1, steps + 1):
        _, gradient = loss_and_gradient(network, *_batch(sources, chance))
        slopes = list(_arrays(gradient))
        shrink = min(1.0, 3 / float(np.sqrt(sum(np.vdot(slope, slope) for slope in slopes))))
        pace = _LEARNING_RATE * min(step / 50, 1.0, 1.5 * (1 - step / (steps + 1)))
        for array, slope, mean, square in zip(weights, slopes, means, squares, strict=True):
            mean += 0.1 * (shrink * slope - mean)
            square += 0.01 * ((shrink * slope) ** 2 - square)
            array -= pace * (mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8))
            array *= 1 - pace * _WEIGHT_DECAY


def _arrays(network: Network) -> Iterator[FloatArray]:
    for layer in network.layers:
        yield from (layer.local, layer.pooled, layer.bias)


def _blurred(evidence: FloatArray, chance: Chance) -> FloatArray:
    """Drop some features and shift those of the whole frame, lest they identify the person."""
    blurred = evidence.astype(np.float32)
    kept = chance.random((SPECTRAL_COUNT, 1, 1)) >= _DROPPED_SHARE
    blurred[:SPECTRAL_COUNT] *= kept / np.float32(1 - _DROPPED_SHARE)
    shifts = chance.normal(0, _SHIFT_SIZE, (FRAME_WIDE_COUNT, 1, 1))
    blurred[SPECTRAL_COUNT : SPECTRAL_COUNT + FRAME_WIDE_COUNT] += shifts
    return blurred


def _batch(
    sources: Sequence[_Source], chance: Chance
) -> tuple[FloatArray, IntArray, FloatArray, FloatArray]:
    evidence, rates_bpm, breathing, earlier = [], [], [], []
    count = 0
    for source in sources:
        for index in np.searchsorted(source.borders, chance.random(source.per_batch)):
            run = source.runs[index]
            first = chance.integers(max(len(run.breathing) - _RUN_FRAMES, 0) + 1)
            piece = slice(first, first + _RUN_FRAMES)
            evidence.append(_blurred(run.evidence[:, piece], chance))
            rates_bpm.append(run.rates_bpm[piece])
            breathing.append(run.breathing[piece])
            back = np.arange(len(breathing[-1]))[:, None] - 1 - np.arange(LAG_COUNT)
            earlier.append(np.where(back >= 0, count + back, -1))
            count += len(back)
    return (
        np.concatenate(evidence, axis=1),
        np.concatenate(earlier),
        np.concatenate(rates_bpm),
        np.concatenate(breathing),
    )
