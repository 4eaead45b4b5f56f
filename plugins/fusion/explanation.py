"""The steps that show how one window's rate came about, and its breathing wave."""

from dataclasses import replace

import numpy as np

from workstation.dsp.beats import LOOKAHEAD_S, Beats, beats_by_span
from workstation.dsp.pulse_wave import PulseWave
from workstation.dsp.rhythm import detrended
from workstation.sdk import (
    Curve,
    Estimate,
    Events,
    FloatArray,
    Signal,
    Spectra,
    Step,
    Waves,
    Window,
)

from .breathing_wave import LOOKBACK_S, WAVE_RATE_HZ, breath_marks_s, breathing_wave
from .judgement import Judgement
from .modulations import NAMES, modulations_of
from .spectra import RATES_BPM

_MIN_BEATS = 6
_NAMED_MODULATIONS = 4
_MIN_WAVE_SHARE = 0.1


def explained(
    estimate: Estimate, window: Window, found: Judgement, frames: list[int], weights: FloatArray
) -> Estimate:
    """`frames` are the window's in `found`, and `weights` their shares of it."""
    shares = found.shares[:, frames] @ weights
    heard = [row for row in np.argsort(-shares) if shares[row] >= min(_MIN_WAVE_SHARE, max(shares))]
    pulses = [_upright(found.hearings[row].signal, window) for row in heard]
    wave, beats = pulses[0]
    span = np.array([window.start_s]), np.array([window.end_s])
    rows = beats.within(*span)
    beats_s = rows.take(beats.times_s)[rows.valid]
    inside = wave.times_s >= window.start_s
    name = found.hearings[heard[0]].signal.channel.name
    upright = Curve(name, wave.times_s[inside], wave.level[inside])
    steps: list[Step] = [Events("Beats, with systole upwards", times_s=beats_s, wave=upright)]
    rate_bpm = estimate.best_guess_bpm
    if len(beats_s) < _MIN_BEATS or rate_bpm is None:
        return replace(estimate, beats_s=beats_s, steps=tuple(steps))
    modulation_waves, modulation_spectra = _modulation_steps(beats, beats_s, window, rate_bpm)
    probabilities = Curve(
        "Probability", RATES_BPM / 60, weights @ found.verdicts.probabilities[frames]
    )
    steps += [
        modulation_waves,
        Spectra(
            "Probability of each rate",
            curves=(probabilities,),
            y_label="Probability",
            peak_hz=rate_bpm / 60,
        ),
    ]
    if len(found.hearings) > 1 or found.motion:
        steps.append(_contributions(found, frames, weights, rate_bpm))
    steps.append(modulation_spectra)
    estimate = replace(estimate, beats_s=beats_s, steps=tuple(steps))
    start_s = max(window.start_s - LOOKBACK_S, window.with_history[0].start_s)
    return _with_breaths(estimate, [each for _, each in pulses], shares[heard], start_s, rate_bpm)


def _upright(signal: Signal, window: Window) -> tuple[PulseWave, Beats]:
    own = next(each for each in window.with_history if each.channel is signal.channel)
    return next(beats_by_span(own, np.array([own.start_s]), np.array([window.end_s])))[1:]


def _with_breaths(
    estimate: Estimate, channels: list[Beats], shares: FloatArray, start_s: float, rate_bpm: float
) -> Estimate:
    """Add the channels' mean breathing wave, and its breaths if the rate is shown."""
    last_s = channels[0].times_s[channels[0].times_s < estimate.end_s - LOOKAHEAD_S][-1]
    times_s = np.arange(np.ceil(start_s * WAVE_RATE_HZ), last_s * WAVE_RATE_HZ) / WAVE_RATE_HZ
    waves = [
        (share, wave)
        for share, beats in zip(shares, channels, strict=True)
        if (wave := breathing_wave(beats, (start_s, estimate.end_s), times_s, rate_bpm)) is not None
    ]
    if not waves:
        return estimate
    weights, rows = (np.array(each) for each in zip(*waves, strict=True))
    total = np.copysign(weights / weights.sum(), rows @ rows[0]) @ rows
    inside = times_s >= estimate.start_s
    curve = Curve("Breathing wave", times_s[inside], total[inside])
    # Crests of a wave whose rate is not trusted may be noise, and are not called breaths.
    marks_s = breath_marks_s(times_s, total, rate_bpm) if estimate.rate_bpm else np.empty(0)
    marks_s = marks_s[marks_s >= estimate.start_s]
    step = Events("Breathing wave", times_s=marks_s, wave=curve, y_label="Change (% of a beat)")
    return replace(estimate, breathing_wave=curve, breaths_s=marks_s, steps=(*estimate.steps, step))


def _contributions(
    found: Judgement, frames: list[int], weights: FloatArray, rate_bpm: float
) -> Spectra:
    curves = []
    for hearing, shares in zip(found.hearings, found.shares[:, frames], strict=True):
        share = shares @ weights
        fault = hearing.qualities[frames[-1]].reason or "another pulse rate"
        label = f"{share:.0%}" if share else f"left out: {fault}"
        probabilities = weights @ np.exp(hearing.belief.log_rates[frames])
        curves.append(
            Curve(f"{hearing.signal.channel.name} ({label})", RATES_BPM / 60, probabilities)
        )
    if motion := found.motion:
        trust = motion.trust[frames] @ weights
        has_moved = motion.is_shaken[frames].any() or np.isfinite(motion.rhythms_bpm[frames]).any()
        label = "moving" if has_moved else f"trusted {trust:.0%}" if trust else "no rhythm"
        curves.append(
            Curve(f"Accelerometer ({label})", RATES_BPM / 60, weights @ motion.spectra[frames])
        )
    return Spectra(
        "Channels, with the share that each contributed",
        curves=tuple(curves),
        y_label="Probability",
        peak_hz=rate_bpm / 60,
    )


def _modulation_steps(
    beats: Beats, beats_s: FloatArray, window: Window, rate_bpm: float
) -> tuple[Waves, Spectra]:
    modulations = modulations_of(beats, np.array([window.start_s]), np.array([window.end_s]))
    steps = modulations.steps[0, : len(NAMES)]
    series = detrended(np.cumsum(steps, axis=1))
    spectra = _spectra(beats_s, steps, modulations.pulse_bpm[0])
    shares = spectra[:, np.abs(RATES_BPM - rate_bpm) <= 2].sum(axis=1)
    labels = [f"{name} ({share:.0%})" for name, share in zip(NAMES, shares, strict=True)]
    best = np.argsort(-shares)[:_NAMED_MODULATIONS]
    waves = Waves(
        "Modulations, with the share of each that lies at the rate",
        curves=tuple(Curve(labels[row], beats_s, 100 * series[row]) for row in best),
        y_label="Change (% of a beat)",
        stacked=True,
    )
    return waves, Spectra(
        "Spectra of the modulations that carried the answer",
        curves=tuple(Curve(labels[row], RATES_BPM / 60, spectra[row]) for row in best),
        peak_hz=rate_bpm / 60,
    )


def _spectra(beats_s: FloatArray, steps: FloatArray, pulse_bpm: float) -> FloatArray:
    """Return the spectra of the steps from beat to beat; each sums to 1 up to half the pulse."""
    # Each rate's power is the mean over a finer grid, or a long window's peak could fall between.
    fine_bpm = RATES_BPM[:, None] + np.linspace(-0.4, 0.4, 5)
    turns = np.exp(-2j * np.pi / 60 * beats_s[:, None] * fine_bpm.ravel())
    power = (np.abs(steps @ turns) ** 2).reshape(len(steps), *fine_bpm.shape).mean(axis=2)
    power[:, pulse_bpm / 2 + 1 < RATES_BPM] = 0
    return power / (power.sum(axis=1, keepdims=True) + 1e-30)
