"""The steps that show how one window's rate came about, and its breathing wave."""

from dataclasses import replace

import numpy as np

from workstation.dsp.beats import beats_by_span, resample_series
from workstation.dsp.filters import zero_phase
from workstation.sdk import Curve, Estimate, Events, FloatArray, Spectra, Step, Waves, Window

from .evidence import RATES_BPM
from .modulations import BASELINE, NAMES, modulations_of

_WAVE_RATE_HZ = 8.0
_MIN_BEATS = 6
_NAMED_MODULATIONS = 4


def explained(estimate: Estimate, window: Window, probabilities: FloatArray) -> Estimate:
    span = np.array([window.start_s]), np.array([window.end_s])
    _, wave, beats = next(beats_by_span(window.with_history[0], *span))
    modulations = modulations_of(beats, *span)
    beats_s = window.start_s + modulations.times_s[0, beats.within(*span).valid[0]]
    inside = wave.times_s >= window.start_s
    upright = Curve("Pulse wave", wave.times_s[inside], wave.level[inside])
    found = Events("Beats, with systole upwards", times_s=beats_s, wave=upright)
    if len(beats_s) < _MIN_BEATS or estimate.best_guess_bpm is None:
        return replace(estimate, beats_s=beats_s, steps=(found,))
    rate_hz = estimate.best_guess_bpm / 60
    series = modulations.series[:, 0]
    spectra = _spectra(beats_s, series, modulations.pulse_bpm[0])
    shares = spectra[:, np.abs(RATES_BPM - estimate.best_guess_bpm) <= 2].sum(axis=1)
    labels = [f"{name} ({share:.0%})" for name, share in zip(NAMES, shares, strict=True)]
    best = np.argsort(-shares)[:_NAMED_MODULATIONS]
    breathing = _breathing_wave(beats_s, series, shares, rate_hz)
    steps: tuple[Step, ...] = (
        found,
        Waves(
            "Modulations, with the share of each that lies at the rate",
            curves=tuple(Curve(labels[row], beats_s, 100 * series[row]) for row in best),
            y_label="Change (% of a beat)",
            stacked=True,
        ),
        Spectra(
            "Probability of each rate",
            curves=(Curve("Probability", RATES_BPM / 60, probabilities),),
            y_label="Probability",
            peak_hz=rate_hz,
        ),
        Spectra(
            "Spectra of the modulations that carried the answer",
            curves=tuple(Curve(labels[row], RATES_BPM / 60, spectra[row]) for row in best),
            peak_hz=rate_hz,
        ),
        Waves("Breathing wave", curves=(breathing,)),
    )
    return replace(estimate, beats_s=beats_s, breathing_wave=breathing, steps=steps)


def _spectra(beats_s: FloatArray, series: FloatArray, pulse_bpm: float) -> FloatArray:
    """Return the spectra of the steps from beat to beat; each sums to 1 up to half the pulse."""
    # Each rate's power is the mean over a finer grid, or a long window's peak could fall between.
    fine_bpm = RATES_BPM[:, None] + np.linspace(-0.4, 0.4, 5)
    turns = np.exp(-2j * np.pi / 60 * beats_s[1:, None] * fine_bpm.ravel())
    power = (
        (np.abs(np.diff(series) @ turns) ** 2).reshape(len(series), *fine_bpm.shape).mean(axis=2)
    )
    power[:, pulse_bpm / 2 + 1 < RATES_BPM] = 0
    return power / (power.sum(axis=1, keepdims=True) + 1e-30)


def _breathing_wave(
    beats_s: FloatArray, series: FloatArray, shares: FloatArray, rate_hz: float
) -> Curve:
    """Add the modulations around the rate, each turned to agree with the clearest.

    Its sign follows the baseline. Which way is breathing in differs between people.
    """
    times_s = np.arange(beats_s[0], beats_s[-1], 1 / _WAVE_RATE_HZ)
    waves = resample_series(beats_s, series, times_s)
    waves = zero_phase(waves, _WAVE_RATE_HZ, 0.5 * rate_hz, 1.8 * rate_hz)
    waves /= waves.std(axis=1, keepdims=True) + 1e-12
    total = (shares**2 * (waves @ waves[np.argmax(shares)])) @ waves
    total *= np.copysign(1 / (total.std() + 1e-12), -total @ waves[BASELINE])
    return Curve("Breathing wave", times_s, total)
