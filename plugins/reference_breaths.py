"""Counts the breaths in a belt, airflow, impedance or CO2 channel."""

from dataclasses import dataclass, replace

import numpy as np

from workstation.dsp.breaths import Cycles, find_flanks
from workstation.dsp.filters import resample, zero_phase
from workstation.dsp.rhythm import detrended, unclear
from workstation.dsp.spectra import band_power, peak_hz, power_spectrum, relative
from workstation.sdk import (
    Band,
    Curve,
    Estimate,
    Events,
    FloatArray,
    RateMethod,
    Reason,
    Role,
    Spectra,
    Waves,
    Window,
    parameter,
)

from .withholding import least_clarity, most_unevenness, too_uneven

_WORKING_RATE_HZ = 20.0
_SEARCHED_HZ = (0.04, 2.2)
# The wave keeps this range round its main rhythm: room for uneven breaths, none for the heart.
_KEPT_RATIOS = (0.3, 2.5)
_NEAR_RATIOS = (0.65, 1.4)
_MIN_COVERED_SHARE = 0.5


@dataclass(frozen=True)
class Parameters:
    band: Band = parameter(
        (0.06, 1.0),
        "The rates that can be shown.",
        unit="Hz",
        limits=(0.04, 2.0),
        named={"adult": (0.06, 1.0), "infant": (0.25, 2.0)},
    )
    min_depth: float = parameter(
        0.3,
        "A breath counts if it is at least this share of a deep one.",
        label="Least depth",
        limits=(0.0, 1.0),
    )
    max_unevenness: float = most_unevenness(0.5)
    min_clarity: float = least_clarity(0.5, of="the wave")


class ReferenceBreaths(RateMethod):
    name = "reference-breaths"
    version = "1"
    summary = "Counts the breaths in a belt, airflow, impedance or CO2 channel, 4–60/min."
    roles = ((Role.RESPIRATION,),)
    min_window_s = 8.0
    min_rate_hz = 2.0
    Parameters = Parameters

    def estimate(self, window: Window) -> Estimate:
        signal = window.signal
        if np.ptp(signal.samples) == 0:
            return window.withheld(f"{Reason.NO_BREATHING}: the channel is flat")
        raw = resample(detrended(signal.samples), signal.rate_hz, _WORKING_RATE_HZ)
        frequencies_hz, power = power_spectrum(raw, _WORKING_RATE_HZ, taper_share=0.3)
        power *= np.sqrt(frequencies_hz)  # or a wandering belt would pass for slow breathing
        rhythm_hz = peak_hz(frequencies_hz, power, _SEARCHED_HZ)
        low_hz, high_hz = (ratio * rhythm_hz for ratio in _KEPT_RATIOS)
        wave = zero_phase(raw, _WORKING_RATE_HZ, low_hz, high_hz)
        flanks = find_flanks(wave, _WORKING_RATE_HZ, self.parameters.min_depth)
        if len(flanks.intervals_s) == 0:
            estimate = window.withheld(
                f"{Reason.NO_BREATHING}: not one whole breath", 60 * rhythm_hz
            )
        elif reason := self._doubt(window, flanks, frequencies_hz, power):
            estimate = window.withheld(reason, flanks.mean_bpm)
        else:
            estimate = window.measured(flanks.mean_bpm)
        if not window.explain:
            return estimate
        times_s = signal.start_s + np.arange(len(wave)) / _WORKING_RATE_HZ
        breathing = Curve("Breathing wave", times_s, wave)
        shown = frequencies_hz <= _SEARCHED_HZ[1]
        breaths_s = signal.start_s + flanks.ups_s
        steps = (
            Waves("Filtered", curves=(Curve(signal.channel.name, times_s, raw), breathing)),
            Spectra(
                "Main rhythm",
                curves=(Curve("Spectrum", frequencies_hz[shown], relative(power[shown])),),
                peak_hz=rhythm_hz,
                band_hz=self.parameters.band,
                band_parameter="band",
            ),
            Events("Breaths", times_s=breaths_s, wave=breathing),
        )
        return replace(estimate, breathing_wave=breathing, breaths_s=breaths_s, steps=steps)

    def _doubt(
        self, window: Window, flanks: Cycles, frequencies_hz: FloatArray, power: FloatArray
    ) -> str:
        settings, rate_hz = self.parameters, flanks.mean_bpm / 60
        near = band_power(
            frequencies_hz, power, (_NEAR_RATIOS[0] * rate_hz, _NEAR_RATIOS[1] * rate_hz)
        )
        clarity = near / (band_power(frequencies_hz, power, _SEARCHED_HZ) or 1)
        if clarity < settings.min_clarity:
            return unclear(clarity, settings.min_clarity)
        if (covered := flanks.span_s / (window.end_s - window.start_s)) < _MIN_COVERED_SHARE:
            return (
                f"{Reason.NO_BREATHING}: breaths fill {covered:.0%} of the window, "
                f"limit {_MIN_COVERED_SHARE:.0%}"
            )
        if reason := too_uneven(flanks.unevenness, settings.max_unevenness):
            return reason
        if not settings.band[0] <= rate_hz <= settings.band[1]:
            return (
                f"{Reason.OUT_OF_BAND}: the count is {flanks.mean_bpm:.0f}/min, not within "
                f"{60 * settings.band[0]:.0f}–{60 * settings.band[1]:.0f}"
            )
        return ""
