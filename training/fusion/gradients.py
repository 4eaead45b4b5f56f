"""The loss of a batch and its gradient, by back-propagation written out for this one network."""

import numpy as np
from scipy import special

from workstation.model import FloatArray, IntArray
from workstation_plugins.fusion.evidence import RATES_BPM
from workstation_plugins.fusion.network import (
    LAG_GROUPS,
    QUARTERS,
    RELATIONS,
    REMEMBERED,
    SHARED,
    Layer,
    Network,
    recall_weights,
)

_TARGET_WIDTHS_BPM = np.array([0.55] + [1.2] * QUARTERS)
_PART_WEIGHTS = np.array([1.0] + [0.25] * QUARTERS)
_PRESENCE_WEIGHT = 1.5


def loss_and_gradient(
    network: Network,
    evidence: FloatArray,
    earlier: IntArray,
    rates_bpm: FloatArray,
    breathing: FloatArray,
) -> tuple[float, Network]:
    """`rates_bpm` is (frame, part) and `breathing` is 0 or 1 a frame; NaN is not known."""
    inputs, scores = network.activations(evidence, np.arange(len(earlier)), earlier)
    loss, upstream = _loss(scores, rates_bpm, breathing)
    gradients = []
    for depth in reversed(range(len(network.layers))):
        layer, given = network.layers[depth], inputs[depth]
        flat, summed = upstream.reshape(len(upstream), -1), upstream.sum(axis=-1)
        winners = given[: layer.pooled.shape[1]].argmax(axis=-1)
        at_winners = *np.indices(winners.shape, sparse=True), winners
        local = flat @ given.reshape(len(given), -1).T
        gradients.append(Layer(local, summed @ given[at_winners].T, summed.sum(axis=1)))
        if depth == 0:
            break
        width = len(network.layers[depth - 1].bias)
        upstream, borrowed = np.split((layer.local.T @ flat).reshape(given.shape), [width])
        upstream[at_winners] += layer.pooled.T @ summed
        if depth == 1:
            upstream[:REMEMBERED] += _to_earlier_frames(borrowed, earlier)
        elif len(borrowed):
            heard = borrowed.reshape(len(RELATIONS), -1, len(RATES_BPM)) @ RELATIONS.mT
            upstream[:SHARED] += heard.sum(axis=0).reshape(SHARED, *given.shape[1:])
        upstream *= given[:width] > 0
    return loss, Network(tuple(reversed(gradients)))


def _loss(
    scores: FloatArray, rates_bpm: FloatArray, breathing: FloatArray
) -> tuple[float, FloatArray]:
    """Cross-entropy against a narrow bell at each true rate, and against `breathing`."""
    weights = (np.isfinite(rates_bpm) * _PART_WEIGHTS).T[..., None]
    offsets = (RATES_BPM - np.nan_to_num(rates_bpm).T[..., None]) / _TARGET_WIDTHS_BPM[
        :, None, None
    ]
    wanted = special.softmax(-0.5 * np.minimum(offsets**2, 60), axis=-1)
    logs = special.log_softmax(scores[:-1], axis=-1)
    presence = scores[-1].mean(axis=-1)
    known, truth = np.isfinite(breathing) * _PRESENCE_WEIGHT, np.nan_to_num(breathing)
    loss = known @ (np.logaddexp(0, presence) - truth * presence) - np.sum(weights * wanted * logs)
    gradient = np.empty_like(scores)
    # Floored because numbers that underflow make the products below many times slower.
    gradient[:-1] = weights * (np.exp(np.maximum(logs, -25)) - wanted)
    gradient[-1] = (known * (special.expit(presence) - truth) / len(RATES_BPM))[:, None]
    return float(loss) / len(breathing), gradient / len(breathing)


def _to_earlier_frames(recalled: FloatArray, earlier: IntArray) -> FloatArray:
    shares, frames = recall_weights(earlier), np.arange(len(earlier))
    total = np.zeros_like(recalled[:REMEMBERED])
    for group, part in zip(LAG_GROUPS, np.split(recalled, len(LAG_GROUPS)), strict=True):
        spread = np.zeros((len(frames), len(frames)), dtype=recalled.dtype)
        for lag in group:
            spread[earlier[:, lag], frames] += shares[:, lag]
        total += spread @ part
    return total
