"""Takes the pulse out of a window, and says what rhythms are left below it."""

from dataclasses import dataclass

import numpy as np

from workstation.dsp.filters import resample, zero_phase
from workstation.dsp.rhythm import detrended
from workstation.dsp.spectra import peak_hz, power_spectrum
from workstation.sdk import Band, FloatArray, Signal

WAVE_RATE_HZ = 6.0

_FILTER_RATE_HZ = 25.0
_SLOWEST_HZ = 0.06
_FASTEST_HZ = 1.2
_SHARE_OF_PULSE = 0.6
# Sifting splits breathing between two modes when faster ripples ride on it, so the filter sits
# close above the breathing.
_CUTOFF_OVER_RHYTHM = 1.5
# Drift grows towards low frequencies. Below this one, power counts in proportion to frequency.
_DRIFT_BELOW_HZ = 0.3


@dataclass(frozen=True, eq=False)
class SlowWave:
    """`samples` are at `WAVE_RATE_HZ`. The spectrum is that of all below the pulse, unfiltered."""

    samples: FloatArray
    frequencies_hz: FloatArray
    power: FloatArray

    @property
    def span_hz(self) -> Band:
        return float(self.frequencies_hz[0]), float(self.frequencies_hz[-1])

    @property
    def evidence(self) -> FloatArray:
        return _discount_drift(self.frequencies_hz, self.power)


def slow_wave(signal: Signal, pulse_bpm: float, band_hz: Band, cutoff_hz: float) -> SlowWave:
    """Low-pass and decimate a window. A `cutoff_hz` of 0 follows the band's strongest rhythm."""
    samples = resample(signal.samples - signal.samples.mean(), signal.rate_hz, _FILTER_RATE_HZ)
    # Mirroring a sloping wave would put a corner at each end.
    samples = detrended(samples)
    below_pulse_hz = min(_SHARE_OF_PULSE * pulse_bpm / 60, _FASTEST_HZ)
    frequencies_hz, power = power_spectrum(samples, _FILTER_RATE_HZ, taper_share=0.5)
    kept = (frequencies_hz >= min(_SLOWEST_HZ, band_hz[0])) & (frequencies_hz <= below_pulse_hz)
    frequencies_hz, power = frequencies_hz[kept], power[kept]
    if not cutoff_hz:
        rhythm_hz = peak_hz(frequencies_hz, _discount_drift(frequencies_hz, power), band_hz)
        cutoff_hz = round(min(_CUTOFF_OVER_RHYTHM * rhythm_hz, below_pulse_hz), 3)
    smooth = zero_phase(samples, _FILTER_RATE_HZ, None, max(cutoff_hz, _SLOWEST_HZ), order=6)
    return SlowWave(resample(smooth, _FILTER_RATE_HZ, WAVE_RATE_HZ), frequencies_hz, power)


def _discount_drift(frequencies_hz: FloatArray, power: FloatArray) -> FloatArray:
    return power * np.minimum(frequencies_hz, _DRIFT_BELOW_HZ)
