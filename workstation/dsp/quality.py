"""Whether a pulse wave can be trusted."""

from dataclasses import dataclass

import numpy as np

from workstation.model import Reason, Signal

from .filters import zero_phase

_PULSE_RANGE_BPM = (30.0, 220.0)
_MIN_PERIODICITY = 0.3


@dataclass(frozen=True, slots=True)
class PulseQuality:
    """`reason` is one of `Reason`, or empty for a good wave."""

    reason: str
    pulse_bpm: float | None


def assess_pulse(signal: Signal) -> PulseQuality:
    """Judge one gap-free stretch of a pulse wave, 8 s or longer."""
    if np.ptp(signal.samples) == 0:
        return PulseQuality(Reason.NO_PULSE, None)
    wave = zero_phase(signal.samples, signal.rate_hz, 0.6, 5.0)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(wave, 2 * len(wave))) ** 2)
    longest, shortest = (round(60 * signal.rate_hz / bpm) for bpm in _PULSE_RANGE_BPM)
    lag = shortest + int(np.argmax(correlation[shortest:longest]))
    if correlation[lag] < _MIN_PERIODICITY * correlation[0]:
        return PulseQuality(Reason.NO_PULSE, None)
    return PulseQuality("", 60 * signal.rate_hz / lag)
