"""The method's intermediate results: the paper's figures 1 to 5, and the Hilbert spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from workstation.dsp.filters import zero_phase
from workstation.dsp.spectra import power_spectrum, relative
from workstation.sdk import (
    Band,
    Curve,
    Densities,
    FloatArray,
    Modes,
    Signal,
    Spectra,
    Step,
    TimeFrequency,
    Waves,
)

from .densities import Density
from .slow_wave import WAVE_RATE_HZ

_HILBERT_ROWS = 100
_TREND_BELOW_HZ = 0.5


@dataclass(frozen=True, eq=False)
class Working:
    """Everything that was computed for one window. `control` is a row of `modes`."""

    signal: Signal
    band_hz: Band
    wave: FloatArray
    modes: FloatArray
    amplitudes: FloatArray
    instantaneous_hz: FloatArray
    densities: list[Density]
    control: int
    correntropy: FloatArray
    frequencies_hz: FloatArray
    spectral_density: FloatArray
    peak_hz: float | None

    @property
    def times_s(self) -> FloatArray:
        return self.signal.start_s + np.arange(len(self.wave)) / WAVE_RATE_HZ

    @property
    def top_hz(self) -> float:
        """How far the frequency axes reach: past the false peak at twice the rate."""
        return max(0.8, 1.3 * self.band_hz[1])


def steps_of(working: Working) -> tuple[Step, ...]:
    lags_s = np.arange(len(working.correntropy)) / WAVE_RATE_HZ
    return (
        _pulse_wave(working.signal),
        Modes(
            "Modes",
            times_s=working.times_s,
            wave=working.wave,
            trend=working.wave - working.modes.sum(axis=0),
            modes=working.modes,
            chosen=(working.control,),
            chosen_label="control",
            in_band_areas=np.array([each.area(working.band_hz) for each in working.densities]),
            choice_parameter="control_mode",
        ),
        Densities(
            "Frequency densities",
            curves=tuple(
                _outline(n, d, working.top_hz) for n, d in enumerate(working.densities, 1)
            ),
            chosen=working.control,
            band_hz=working.band_hz,
            band_parameter="band",
        ),
        _hilbert_spectrum(working),
        Waves(
            "Correntropy",
            curves=(Curve(f"IMF {working.control + 1}", lags_s, working.correntropy),),
            x_label="Lag (s)",
            y_label="Centred correntropy",
            slider_parameter="kernel_factor",
        ),
        _spectra(working),
    )


def _pulse_wave(signal: Signal) -> Waves:
    trend = zero_phase(signal.samples, signal.rate_hz, None, _TREND_BELOW_HZ, order=4)
    return Waves(
        "Pulse wave",
        curves=(
            Curve(signal.channel.name, signal.times_s, signal.samples),
            Curve("trend", signal.times_s, trend),
        ),
        y_label=f"Amplitude ({signal.channel.unit or 'a.u.'})",
    )


def _outline(number: int, density: Density, top_hz: float) -> Curve:
    """The envelope of the histogram, on an even grid so that one narrow bin cannot dwarf it."""
    edges_hz = np.linspace(0, top_hz, 81)
    heights_per_hz = gaussian_filter(density.areas(edges_hz), 0.7) / (edges_hz[1] - edges_hz[0])
    return Curve(f"IMF {number}", (edges_hz[1:] + edges_hz[:-1]) / 2, heights_per_hz)


def _hilbert_spectrum(working: Working) -> TimeFrequency:
    frequencies_hz = np.linspace(0, working.top_hz, _HILBERT_ROWS)
    values = np.zeros((len(working.wave), _HILBERT_ROWS))
    for amplitudes, mode_hz in zip(working.amplitudes, working.instantaneous_hz, strict=True):
        # Each mode is a ridge two rows wide, as high as its amplitude.
        rows_away = (frequencies_hz - mode_hz[:, None]) / frequencies_hz[1]
        values += amplitudes[:, None] * np.exp(-0.5 * rows_away**2)
    return TimeFrequency(
        "Hilbert spectrum",
        times_s=working.times_s,
        frequencies_hz=frequencies_hz,
        values=relative(values),
        value_label="Amplitude (relative)",
    )


def _spectra(working: Working) -> Spectra:
    spectra = {
        "correntropy": (working.frequencies_hz, working.spectral_density),
        "ordinary power": power_spectrum(working.modes[working.control], WAVE_RATE_HZ),
    }
    return Spectra(
        "Correntropy spectrum",
        curves=tuple(
            Curve(name, hz[hz <= working.top_hz], relative(values[hz <= working.top_hz]))
            for name, (hz, values) in spectra.items()
        ),
        y_label="Density (relative)",
        peak_hz=working.peak_hz,
        band_hz=working.band_hz,
        band_parameter="band",
        slider_parameter="kernel_factor",
    )
