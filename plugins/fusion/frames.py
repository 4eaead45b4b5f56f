"""Cuts a stretch of pulse wave into frames, and gathers each frame's evidence and quality."""

from dataclasses import dataclass

import numpy as np

from workstation.dsp.beats import beats_by_span
from workstation.dsp.quality import PulseQuality, assess_spans
from workstation.sdk import FloatArray, Signal

from .evidence import FEATURE_COUNT, RATES_BPM, evidence_of
from .modulations import modulations_of


@dataclass(frozen=True, eq=False)
class Frames:
    """`evidence` is (frame, rate, feature)."""

    evidence: FloatArray
    qualities: list[PulseQuality]


def read_frames(signal: Signal, ends_s: FloatArray, frame_s: float) -> Frames:
    """Return the frames that end at `ends_s`. The beats are found once for them all."""
    starts_s = ends_s - frame_s
    evidence = np.empty((len(ends_s), len(RATES_BPM), FEATURE_COUNT), dtype=np.float32)
    qualities: dict[int, PulseQuality] = {}
    for chosen, wave, beats in beats_by_span(signal, starts_s, ends_s):
        span = starts_s[chosen], ends_s[chosen]
        evidence[chosen] = evidence_of(modulations_of(beats, *span), wave, span[0], frame_s)
        qualities.update(zip(chosen.tolist(), assess_spans(signal, beats, *span), strict=True))
    return Frames(evidence, [qualities[index] for index in range(len(ends_s))])
