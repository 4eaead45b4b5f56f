"""The plugin: slow wave, modes, control mode, correntropy, peak."""

from dataclasses import replace

import numpy as np

from workstation.dsp.modes import instantaneous
from workstation.dsp.quality import assess_pulse
from workstation.dsp.spectra import peak_hz
from workstation.sdk import Curve, Estimate, PulseMethod, Reason, Window

from .correntropy import mean_correntropy, spectral_density
from .decomposition import Decompositions
from .densities import frequency_densities
from .parameters import HhtParameters
from .slow_wave import WAVE_RATE_HZ, slow_wave
from .steps import Working, steps_of
from .verdict import SAME_PEAK_HZ, judge

_USUAL_PULSE_BPM = 75.0

_decompositions = Decompositions()


class HhtCorrentropy(PulseMethod):
    name = "hht-correntropy"
    version = "1"
    summary = (
        "Picks the empirical mode that lies most in the breathing band, and takes the peak of its "
        "correntropy spectrum (Petrenko 2024)."
    )
    Parameters = HhtParameters
    parameters: HhtParameters

    def measure(self, window: Window) -> Estimate:
        chosen, signal = self.parameters, window.signal
        pulse_bpm = assess_pulse(signal).pulse_bpm or _USUAL_PULSE_BPM
        wave = slow_wave(signal, pulse_bpm, chosen.band, chosen.cutoff_hz)
        modes = _decompositions.modes_of(wave.samples, chosen, window.progress)
        if len(modes) == 0:
            return window.withheld(Reason.NO_BREATHING)
        amplitudes, instantaneous_hz = instantaneous(modes, WAVE_RATE_HZ)
        weights = amplitudes if chosen.weighting == "amplitude" else None
        densities = frequency_densities(instantaneous_hz, weights, chosen.bins)
        control = int(np.argmax([density.area(chosen.band) for density in densities]))
        if 0 < chosen.control_mode <= len(modes):
            control = chosen.control_mode - 1
        interval = round(chosen.interval_s * WAVE_RATE_HZ)
        correntropy = mean_correntropy(
            modes[control], interval, chosen.kernel_factor, chosen.lag_share
        )
        frequencies_hz, density = spectral_density(correntropy, WAVE_RATE_HZ)
        guess_hz, reason = judge(wave, frequencies_hz, density, chosen.band, chosen.min_share)
        if chosen.control_mode > len(modes):
            reason = f"no such mode: this window has {len(modes)}"
        estimate = (
            window.withheld(reason, 60 * guess_hz) if reason else window.measured(60 * guess_hz)
        )
        if not window.explain:
            return estimate
        # A guess that came from a rhythm far outside the band is no peak of this spectrum.
        peaks_hz = [peak_hz(frequencies_hz, density, each) for each in (chosen.band, wave.span_hz)]
        is_peak = min(abs(guess_hz - each_hz) for each_hz in peaks_hz) < SAME_PEAK_HZ
        working = Working(
            signal,
            chosen.band,
            wave.samples,
            modes,
            amplitudes,
            instantaneous_hz,
            densities,
            control,
            correntropy,
            frequencies_hz,
            density,
            guess_hz if is_peak else None,
        )
        breathing_wave = Curve("control mode", working.times_s, modes[control])
        return replace(estimate, steps=steps_of(working), breathing_wave=breathing_wave)
