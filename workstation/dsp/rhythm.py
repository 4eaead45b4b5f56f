"""Whether a wave really has a rhythm at the rate that a method found in it."""

from dataclasses import dataclass

import numpy as np

from workstation.model import FloatArray, Reason, Signal

from .beats import find_beats
from .filters import resample, zero_phase
from .spectra import band_power, peak_hz, power_spectrum

# Wider than any method's band, so that what lies outside it can speak against a rate.
_SEARCHED_HZ = (0.04, 1.1)
# Rates this near count as one rhythm: 2.4/min, about what 30 s can tell apart.
_NEAR_HZ = 0.04
# A rate that rounds to a band's edge is inside it.
_EDGE_BPM = 0.5
_FLANK_BPM = 3.5
# Another rhythm is named as the cause only if it is this clear, and faster than mere drift.
_MIN_RIVAL_CLARITY = 0.6
_DRIFT_BPM = 3.5

_BASELINE_RATE_HZ = 10.0
_RESTING_PULSE_HZ = 1.2
_BELOW_PULSE = 0.6
# The least swing of the baseline that can be breathing, as a share of the pulse's.
_MIN_DEPTH = 0.02


@dataclass(frozen=True, eq=False)
class Rhythms:
    """How one or more waves' power is spread over slow frequencies; `shares` add up to 1 or 0."""

    frequencies_hz: FloatArray
    shares: FloatArray

    @property
    def strongest_bpm(self) -> float:
        return 60 * peak_hz(self.frequencies_hz, self.shares, _SEARCHED_HZ)

    def clarity(self, rate_bpm: float) -> float:
        """Return the share of the power that lies near a rate: 1 for a steady tone."""
        near_hz = (rate_bpm / 60 - _NEAR_HZ, rate_bpm / 60 + _NEAR_HZ)
        return band_power(self.frequencies_hz, self.shares, near_hz)

    def doubt(self, rate_bpm: float, band_bpm: tuple[float, float], min_clarity: float) -> str:
        """Return why a rate should be withheld, or "" if it stands out inside its band."""
        low, high = band_bpm
        strongest_bpm = self.strongest_bpm
        if (clarity := self.clarity(rate_bpm)) >= min_clarity:
            reason, suspects_bpm = "", [rate_bpm]
            # A peak just outside the band lends its flank to a rate just inside.
            if min_clarity and abs(strongest_bpm - rate_bpm) < _FLANK_BPM:
                suspects_bpm.append(strongest_bpm)
        else:
            reason = unclear(clarity, min_clarity)
            is_rival = self.clarity(strongest_bpm) >= _MIN_RIVAL_CLARITY
            suspects_bpm = [strongest_bpm] if is_rival and strongest_bpm > _DRIFT_BPM else []
        for bpm in suspects_bpm:
            if not low - _EDGE_BPM <= bpm <= high + _EDGE_BPM:
                return (
                    f"{Reason.OUT_OF_BAND}: the main rhythm is near {bpm:.0f}/min, "
                    f"not within {low:.0f}–{high:.0f}"
                )
        return reason


def rhythms(waves: FloatArray, rate_hz: float, tilt: float, top_hz: float = np.inf) -> Rhythms:
    """Return the spectrum of a wave, or the mean for the rows of `waves`, up to `top_hz`.

    Power is multiplied by frequency ** `tilt`, as a body's slow drifts outweigh its breathing.
    """
    frequencies_hz, power = power_spectrum(
        detrended(np.atleast_2d(waves)), rate_hz, taper_share=0.5
    )
    kept = (frequencies_hz >= _SEARCHED_HZ[0]) & (frequencies_hz <= min(_SEARCHED_HZ[1], top_hz))
    power = power[:, kept] * frequencies_hz[kept] ** tilt
    totals = power.sum(axis=1, keepdims=True)
    return Rhythms(frequencies_hz[kept], (power / np.where(totals > 0, totals, 1)).mean(axis=0))


def detrended(waves: FloatArray) -> FloatArray:
    """Remove the best straight line from the last axis."""
    ramp = np.linspace(-1, 1, waves.shape[-1])
    centred = waves - waves.mean(axis=-1, keepdims=True)
    return centred - (centred @ ramp / (ramp @ ramp))[..., None] * ramp


def baseline_doubt(
    pulse: Signal, rate_bpm: float, band_bpm: tuple[float, float], min_clarity: float
) -> str:
    """Judge a rate that was read from a part of a pulse wave's baseline on the whole of it."""
    slow = resample(detrended(pulse.samples), pulse.rate_hz, _BASELINE_RATE_HZ)
    found = rhythms(slow, _BASELINE_RATE_HZ, tilt=0.5, top_hz=_BELOW_PULSE * pulse_hz(pulse))
    if reason := found.doubt(rate_bpm, band_bpm, min_clarity):
        return reason
    breathing = zero_phase(slow, _BASELINE_RATE_HZ, rate_bpm / 60 / 1.5, rate_bpm / 60 * 1.5)
    pulse_size = zero_phase(slow, _BASELINE_RATE_HZ, 0.5, None).std()
    if breathing.std() <= _MIN_DEPTH * pulse_size:
        return (
            f"{Reason.NO_BREATHING}: the baseline hardly moves "
            f"({breathing.std() / (pulse_size or 1):.1%} of the pulse, limit {_MIN_DEPTH:.0%})"
        )
    return ""


def unclear(clarity: float, min_clarity: float) -> str:
    return (
        f"{Reason.NO_BREATHING}: no rhythm stands out (clarity {clarity:.2f}, "
        f"limit {min_clarity:g})"
    )


def pulse_hz(pulse: Signal) -> float:
    """Return the usual rate of the beats, or a resting pulse's if there are none."""
    intervals_s = find_beats(pulse).intervals_s
    return float(1 / np.median(intervals_s)) if len(intervals_s) else _RESTING_PULSE_HZ
