"""Cuts a stretch of pulse wave into frames, and gathers each frame's evidence and quality."""

import math
from dataclasses import dataclass

import numpy as np

from workstation.dsp.beats import beats_by_span
from workstation.dsp.quality import PulseQuality, assess_spans
from workstation.sdk import FloatArray, Reason, Signal

from .evidence import FEATURE_COUNT, RATES_BPM, evidence_of
from .modulations import modulations_of

_FRAMES_AT_ONCE = 96
# Beats that differ by less than this share come from a signal generator, and differ by rounding.
_MIN_MODULATION = 0.002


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
            modulations = modulations_of(beats, *span)
            evidence[:, part] = evidence_of(modulations, wave, span[0], frame_s)
            still = np.abs(modulations.series).max(axis=(0, 2)) < _MIN_MODULATION
            for index, quality, is_still in zip(
                part, assess_spans(signal, beats, *span), still, strict=True
            ):
                reason = quality.reason or (Reason.NO_BREATHING if is_still else "")
                qualities[index] = PulseQuality(reason, quality.pulse_bpm)
    return Frames(evidence, [qualities[index] for index in range(len(ends_s))])
