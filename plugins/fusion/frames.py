"""Cuts a stretch of pulse wave into frames, and gathers each frame's evidence and quality."""

import math
from dataclasses import dataclass

import numpy as np

from workstation.dsp.beats import beats_by_span
from workstation.dsp.quality import PulseQuality, assess_spans
from workstation.sdk import FloatArray, Signal

from .evidence import FEATURE_COUNT, RATES_BPM, evidence_of
from .modulations import modulations_of

_FRAMES_AT_ONCE = 96


@dataclass(frozen=True, eq=False)
class Frames:
    """`evidence` is (feature, frame, rate)."""

    evidence: FloatArray
    qualities: list[PulseQuality]


def read_frames(signal: Signal, ends_s: FloatArray, frame_s: float) -> Frames:
    """Return the frames that end at `ends_s`. The beats are found once for them all."""
    starts_s = ends_s - frame_s
    evidence = np.empty((FEATURE_COUNT, len(ends_s), len(RATES_BPM)), dtype=np.float32)
    qualities: dict[int, PulseQuality] = {}
    for chosen, wave, beats in beats_by_span(signal, starts_s, ends_s):
        for part in np.array_split(chosen, math.ceil(len(chosen) / _FRAMES_AT_ONCE)):
            span = starts_s[part], ends_s[part]
            evidence[:, part] = evidence_of(modulations_of(beats, *span), wave, span[0], frame_s)
            qualities.update(zip(part.tolist(), assess_spans(signal, beats, *span), strict=True))
    return Frames(evidence, [qualities[index] for index in range(len(ends_s))])
