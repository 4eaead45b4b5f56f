"""What a sensor's accelerometer adds: whether it moves, in what rhythm, and any breathing.

None of this is fitted. Breathing tilts a trunk by up to about 0.04 g; what is larger is movement.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from workstation.dsp.motion import MAX_SHAKING_G, MOTION_RATE_HZ, binned_axes, in_g, shaking_g
from workstation.dsp.quality import PulseQuality
from workstation.dsp.rhythm import detrended
from workstation.sdk import FloatArray, Reason, Signal

from .spectra import RATES_BPM, taper
from .verdicts import Belief

_MAX_BREATHING_G = 0.05
_MIN_RHYTHMIC_SHARE = 0.3
_MIN_SHAKEN_SHARE = 0.1
# Stiller than this, a sensor can hardly be what spoils the pulse. Its own noise is about 0.003 g.
_STILL_G = 0.006
_TOP_BPM = 240
_NEAR_BPM = 2
# The share of the slow power at which a peak begins to count as breathing, and counts fully.
_CLARITIES = (0.3, 0.6)
_MAX_TRUST = 0.9
_MAX_LIFT = 2.5


@dataclass(frozen=True, eq=False)
class Motion:
    """One entry a frame. `rhythms_bpm` is that of a large movement, or NaN.

    `spectra` is (frame, rate), and sums to 1. `trust` is the chance that its peak is breathing.
    """

    is_still: np.ndarray
    is_shaken: np.ndarray
    rhythms_bpm: FloatArray
    spectra: FloatArray
    trust: FloatArray

    def added_to(self, belief: Belief) -> Belief:
        """Favour the rate that the accelerometer sees; if both agree, breathing is likelier."""
        peaks = self.spectra**3 / np.sum(self.spectra**3, axis=1, keepdims=True)
        odds = 1 + self.trust[:, None] * (peaks * len(RATES_BPM) - 1)
        agreement = np.vecdot(scipy.special.softmax(belief.log_rates, axis=1), odds)
        lift = np.clip(np.log(agreement), 0, _MAX_LIFT)
        return replace(
            belief, log_rates=belief.log_rates + np.log(odds), breathes=belief.breathes + lift
        )

    def corrected(self, frame: int, quality: PulseQuality) -> PulseQuality:
        """Settle whether odd beats come from movement or from the heart."""
        if self.is_shaken[frame] and quality.reason in (Reason.IRREGULAR_PULSE, Reason.NO_PULSE):
            return PulseQuality(
                Reason.MOVEMENT, None, f"The accelerometer shows movement. {quality.test}"
            )
        if self.is_still[frame] and quality.reason == Reason.MOVEMENT and quality.uneven_bpm:
            return PulseQuality(Reason.IRREGULAR_PULSE, quality.uneven_bpm, quality.test)
        return quality

    def mimics(self, frame: int, rate_bpm: float, pulse_bpm: float | None) -> bool:
        """Say whether a movement shows at this rate: itself, an overtone, or against the pulse."""
        rhythm_bpm = self.rhythms_bpm[frame]
        shown_bpm = rhythm_bpm * np.array([0.5, 1, 2, 3])
        if pulse_bpm:
            against_bpm = shown_bpm[:3, None] - pulse_bpm * np.array([1, 2])
            shown_bpm = np.append(shown_bpm, np.abs(against_bpm))
        return bool(np.any(np.abs(shown_bpm - rate_bpm) <= _NEAR_BPM))


def motion_of(axes: Sequence[Signal], ends_s: FloatArray, frame_s: float) -> Motion:
    binned = binned_axes(axes, ends_s - frame_s, frame_s)
    sized = in_g(binned, axes[0].channel.unit)
    shaking = shaking_g(sized)
    is_shaken = np.mean(shaking > 2 * MAX_SHAKING_G, axis=1) > _MIN_SHAKEN_SHARE
    # An accelerometer that is stuck, or whose unit is unknown, vouches for nothing.
    is_still = (np.quantile(shaking, 0.97, axis=1) < _STILL_G) & np.ptp(sized, axis=2).any(axis=1)
    powers_g2 = _powers(sized)[:, int(RATES_BPM[0]) + 1 : _TOP_BPM]
    near = scipy.ndimage.uniform_filter1d(powers_g2, 2 * _NEAR_BPM + 1) * (2 * _NEAR_BPM + 1)
    top = np.argmax(near, axis=1)
    top_g2 = near[np.arange(len(top)), top]
    limits_g = np.where(top + RATES_BPM[1] > RATES_BPM[-1], MAX_SHAKING_G, _MAX_BREATHING_G)
    is_rhythmic = (top_g2 > limits_g**2) & (top_g2 > _MIN_RHYTHMIC_SHARE * powers_g2.sum(axis=1))
    # Between the flat spectrum of the sensor's noise and the steep one of a swaying body.
    slow = _powers(binned)[:, RATES_BPM.astype(int)] * np.minimum(RATES_BPM, 20) ** 2 + 1e-300
    spectra = slow / slow.sum(axis=1, keepdims=True)
    clarities = 5 * scipy.ndimage.uniform_filter1d(spectra, 5, mode="constant").max(axis=1)
    trust = np.interp(clarities, _CLARITIES, (0, _MAX_TRUST)) * ~(is_rhythmic | is_shaken)
    return Motion(
        is_still, is_shaken, np.where(is_rhythmic, top + RATES_BPM[1], np.nan), spectra, trust
    )


def _powers(axes: FloatArray) -> FloatArray:
    """Return the variance at each whole rate a minute, summed over the axes."""
    count, size = axes.shape[-1], round(60 * MOTION_RATE_HZ)
    weights = taper((np.arange(count) + 0.5) / count, 0, 1, 0.25)
    spectra = scipy.fft.rfft(detrended(axes - axes[..., :1]) * weights, size)
    return np.sum(np.abs(spectra) ** 2, axis=1) * 2 / (size * weights @ weights)
