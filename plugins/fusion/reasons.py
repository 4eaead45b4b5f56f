"""Why a frame's rate is withheld, and which test says so."""

import math

from workstation.dsp.quality import PulseQuality
from workstation.sdk import Reason

from .accelerometer import Motion
from .channels import USABLE
from .verdicts import Verdicts

_MIN_BREATHES = 0.9
# Any slow rhythm could be vascular, so the network is never as sure of one. Chance alone makes
# rhythms in an irregular pulse, so more is asked there.
_MIN_BREATHES_SLOWLY, _SLOW_BPM = 0.6, 10.0
_MIN_BREATHES_IRREGULAR = 0.97
_MAX_STOPPED = 0.5
_MAX_RIVAL_SHARE = 0.25
_NAMED_RIVAL_SHARE = 0.12

Doubt = tuple[str, str]
"""A reason, and the test with its value and limit. Both are empty for a rate that can be shown."""


def doubt_of(
    frame: int,
    verdicts: Verdicts,
    quality: PulseQuality,
    motion: Motion | None,
    max_uncertainty_bpm: float,
) -> Doubt:
    if quality.reason not in USABLE:
        return quality.reason, quality.test
    reason, test = _network_doubt(frame, verdicts, quality, max_uncertainty_bpm)
    if motion and not math.isnan(rhythm_bpm := motion.rhythms_bpm[frame]):
        if reason or motion.mimics(frame, verdicts.rates_bpm[frame], quality.pulse_bpm):
            return Reason.MOVEMENT, f"The sensor moves {rhythm_bpm:.0f} times a minute."
    elif reason and motion and motion.is_shaken[frame]:
        return Reason.MOVEMENT, f"The accelerometer shows movement. {test}"
    return (quality.reason or reason, test) if reason else ("", "")


def absence_of(frame: int, verdicts: Verdicts, quality: PulseQuality) -> str:
    """Return the test by which a frame has no breathing, or none any more; or else ""."""
    breathes, stopped = verdicts.breathes[frame], verdicts.stopped[frame]
    least = _MIN_BREATHES_SLOWLY if verdicts.rates_bpm[frame] < _SLOW_BPM else _MIN_BREATHES
    if quality.reason == Reason.IRREGULAR_PULSE:
        least = _MIN_BREATHES_IRREGULAR
    if breathes < least:
        return f"Chance of any breathing: {breathes:.0%}; at least {least:.0%} is needed."
    if stopped > _MAX_STOPPED:
        return f"Chance of a pause: {stopped:.0%}; at most {_MAX_STOPPED:.0%} is allowed."
    return ""


def _network_doubt(
    frame: int, verdicts: Verdicts, quality: PulseQuality, max_uncertainty_bpm: float
) -> Doubt:
    if test := absence_of(frame, verdicts, quality):
        return Reason.NO_BREATHING, test
    uncertainty_bpm, rival_share = verdicts.uncertainties_bpm[frame], verdicts.rival_shares[frame]
    if rival_share > _MAX_RIVAL_SHARE:
        test = f"The rival's chance: {rival_share:.0%}; at most {_MAX_RIVAL_SHARE:.0%} is allowed."
    elif uncertainty_bpm > max_uncertainty_bpm:
        test = f"Expected error: {uncertainty_bpm:.2f}/min; the limit is {max_uncertainty_bpm:g}."
    else:
        return "", ""
    if rival_share < _NAMED_RIVAL_SHARE:
        return Reason.NO_BREATHING, test
    slower_bpm, faster_bpm = sorted(verdicts.rivals_bpm[frame])
    return f"{Reason.RIVAL_RHYTHMS}: {slower_bpm:.0f} or {faster_bpm:.0f}/min", test
