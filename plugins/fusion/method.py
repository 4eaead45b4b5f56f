"""The plugin: lays frames over each window, and turns their verdicts into an estimate."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workstation.dsp.beats import MEMORY_S
from workstation.dsp.quality import PulseQuality
from workstation.model import PULSE_ROLES, IntArray
from workstation.sdk import Estimate, FloatArray, RateMethod, Reason, Signal, Window, parameter

from .evidence import MAX_FRAME_S, log_sizes
from .explanation import explained
from .frames import read_frames
from .network import LAG_COUNT, LAG_S, Network, trained_network
from .verdicts import Verdicts, verdicts_of

_MIN_TRUSTED_SHARE = 0.6
_MAX_FADING = 2.0


@dataclass(frozen=True)
class FusionParameters:
    max_uncertainty_bpm: float = parameter(
        2.4,
        "A rate is withheld when its expected error is larger than this.",
        label="Largest expected error",
        unit="/min",
        limits=(0.1, 20.0),
    )


class Fusion(RateMethod):
    """It applies the shared quality checks itself, to the beats that it has found anyway."""

    name = "fusion"
    version = "1"
    summary = "Weighs all the ways in which breathing shows in a pulse wave; 4 to 60/min."
    roles = (PULSE_ROLES,)
    min_rate_hz = 15.0
    max_window_s = 300.0
    history_s = LAG_COUNT * LAG_S + MEMORY_S
    Parameters = FusionParameters

    def __init__(
        self, values: Mapping[str, Any] | None = None, network: Network | None = None
    ) -> None:
        """`network` replaces the shipped one, for scoring it on people that it has not seen."""
        super().__init__(values)
        self._network = network or trained_network()

    def estimate(self, window: Window) -> Estimate:
        return self.estimate_all(window.with_history, [window])[0]

    def estimate_all(
        self, stretch: tuple[Signal, ...], windows: Sequence[Window]
    ) -> list[Estimate]:
        signal = stretch[0]
        windows[0].progress(0.0)
        window_s = round(windows[0].end_s - windows[0].start_s, 6)
        if window_s < self.min_window_s:
            return [window.withheld(Reason.TOO_SHORT) for window in windows]
        frame_s = min(window_s, MAX_FRAME_S)
        offsets_s, shares = _tiling(window_s, frame_s)
        target_ends_s = np.array([window.end_s for window in windows])[:, None] + offsets_s
        ends_s, chains = _chains(target_ends_s.ravel(), frame_s, signal)
        chains, verdict_of = np.unique(chains, axis=0, return_inverse=True)
        frames = read_frames(signal, ends_s, frame_s)
        earlier = _remembered(frames.evidence, chains)
        _, scores = self._network.activations(frames.evidence, chains[:, 0], earlier)
        verdicts = verdicts_of(scores)
        qualities = [frames.qualities[frame] for frame in chains[:, 0]]
        reasons = self._reasons(verdicts, qualities)
        estimates = []
        for window, own in zip(windows, verdict_of.reshape(len(windows), -1), strict=True):
            estimate = _combined(window, own, shares, verdicts, qualities, reasons)
            if window.explain:
                estimate = explained(estimate, window, shares @ verdicts.probabilities[own])
            estimates.append(estimate)
        return estimates

    def _reasons(self, verdicts: Verdicts, qualities: list[PulseQuality]) -> list[str]:
        clear = verdicts.visible & (
            verdicts.uncertainties_bpm <= self.parameters.max_uncertainty_bpm
        )
        return [
            quality.reason or ("" if is_clear else Reason.NO_BREATHING)
            for quality, is_clear in zip(qualities, clear, strict=True)
        ]


def _tiling(window_s: float, frame_s: float) -> tuple[FloatArray, FloatArray]:
    """Return where a window's frames end, relative to its own end, and each one's share of it."""
    count = math.ceil((window_s - frame_s) / (2 * LAG_S)) + 1
    offsets_s = np.linspace(frame_s - window_s, 0, count)
    borders_s = (offsets_s[1:] + offsets_s[:-1] - frame_s) / 2
    return offsets_s, np.diff(borders_s, prepend=-window_s, append=0) / window_s


def _chains(
    target_ends_s: FloatArray, frame_s: float, signal: Signal
) -> tuple[FloatArray, IntArray]:
    """Return every frame's end, and for each target its own frame and then the earlier ones.

    An earlier frame that would begin before the signal does is -1: nothing crosses a gap.
    """
    ends_s = np.round(target_ends_s[:, None] - LAG_S * np.arange(LAG_COUNT + 1), 6)
    present = np.round((ends_s - frame_s) * signal.rate_hz) >= signal.first_index
    present[:, 0] = True
    unique_s = np.unique(ends_s[present])
    return unique_s, np.where(present, np.searchsorted(unique_s, ends_s), -1)


def _remembered(evidence: FloatArray, chains: IntArray) -> IntArray:
    """Return the earlier frames, without those whose modulations have since faded away.

    When breathing stops, the memory of it could otherwise lift mere noise to the old rate.
    """
    sizes = log_sizes(evidence)[:, chains]
    fading = np.sort(sizes[..., 1:] - sizes[..., :1], axis=0)[-3:].mean(axis=0)
    return np.where(fading > np.log(_MAX_FADING), -1, chains[:, 1:])


def _combined(
    window: Window,
    own: IntArray,
    shares: FloatArray,
    verdicts: Verdicts,
    qualities: list[PulseQuality],
    reasons: list[str],
) -> Estimate:
    """Return the mean rate of the window's trusted frames, if they make up enough of it."""
    trusted = shares * [not reasons[index] for index in own]
    shown = trusted.sum() >= _MIN_TRUSTED_SHARE
    weights = trusted / trusted.sum() if shown else shares
    pulses_bpm = [pulse for index in own if (pulse := qualities[index].pulse_bpm)]
    estimate = window.measured(
        float(weights @ verdicts.rates_bpm[own]),
        uncertainty_bpm=float(weights @ verdicts.uncertainties_bpm[own]),
        pulse_bpm=sum(pulses_bpm) / len(pulses_bpm) if pulses_bpm else None,
    )
    if shown:
        return estimate
    given = [reasons[index] for index in own[::-1] if reasons[index]]
    reason = max(given, key=given.count)
    if reason == Reason.NO_PULSE:
        return window.withheld(reason)
    return replace(estimate, rate_bpm=None, reason=reason)
