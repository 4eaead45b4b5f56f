"""Draws batches from the examples, in fixed shares of real and made-up ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workstation.model import FloatArray

from .chance import Chance
from .examples import FRAMES_A_LAG, Examples, Run

PIECE_FRAMES = 7
_PIECE_SPAN = (PIECE_FRAMES - 1) * FRAMES_A_LAG + 1
# Real recordings decide between rival rhythms. The rest supply rare rates, pauses and no breathing.
_PIECES = {"real": 10, "remixed": 4, "remixed_breathless": 1, "made_up": 5, "made_up_breathless": 3}


class Batch(NamedTuple):
    """Pieces of PIECE_FRAMES frames, a lag apart, end to end. `gains` multiply `local`."""

    local: FloatArray
    overall: FloatArray
    rates_bpm: FloatArray
    states: FloatArray
    gains: FloatArray


@dataclass(frozen=True, eq=False)
class Source:
    """Every batch takes `per_batch` of these pieces, each a run and its first frame."""

    pieces: list[tuple[Run, int]]
    borders: FloatArray
    per_batch: int

    @classmethod
    def of(cls, groups: Sequence[Sequence[Run]], per_batch: int) -> "Source":
        """A long recording is drawn more often than a short one, but not in proportion."""
        pieces: list[tuple[Run, int]] = []
        weights: list[FloatArray] = []
        for runs in groups:
            own = [
                (run, first) for run in runs for first in range(len(run.local) - _PIECE_SPAN + 1)
            ]
            known = np.array(
                [np.mean(~np.isnan(run.states[_frames(first), 0])) for run, first in own]
            )
            pieces += own
            weights.append(known / np.sqrt(known.sum() + 1))
        borders = np.cumsum(np.concatenate(weights))
        return cls(pieces, borders / borders[-1], per_batch)


def sources_of(examples: Examples, names: Sequence[str]) -> list[Source]:
    sources = []
    for kind, per_batch in _PIECES.items():
        runs = getattr(examples, kind)
        groups = [runs[name] for name in names] if isinstance(runs, dict) else [runs]
        sources.append(Source.of(groups, per_batch))
    return sources


def batch_of(sources: Sequence[Source], chance: Chance) -> Batch:
    pieces = [
        source.pieces[index]
        for source in sources
        for index in np.searchsorted(source.borders, chance.random(source.per_batch))
    ]
    local, overall, rates_bpm, states = (
        np.concatenate([getattr(run, name)[_frames(first)] for run, first in pieces])
        for name in ("local", "overall", "rates_bpm", "states")
    )
    return Batch(local, overall, rates_bpm, states, np.ones(local.shape[:2], np.float32))


def _frames(first: int) -> slice:
    return slice(first, first + _PIECE_SPAN, FRAMES_A_LAG)
