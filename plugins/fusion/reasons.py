"""Why a frame's rate is withheld, and which test says so."""

import math

from workstation.dsp.quality import PulseQuality
from workstation.sdk import Reason

from .accelerometer import Motion
from .channels import USABLE
from .verdicts import Verdicts

MIN_BREATHES = 0.75
MAX_STOPPED = 0.5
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
    reason, test = _network_doubt(frame, verdicts, max_uncertainty_bpm)
    if motion and not math.isnan(rhythm_bpm := motion.rhythms_bpm[frame]):
        if reason or motion.mimics(frame, verdicts.rates_bpm[frame], quality.pulse_bpm):
            return Reason.MOVEMENT, f"The sensor moves {rhythm_bpm:.0f} times a minute."
    elif reason and motion and motion.is_shaken[frame]:
        return Reason.MOVEMENT, f"The accelerometer shows movement. {test}"
    return (quality.reason or reason, test) if reason else ("", "")


def _network_doubt(frame: int, verdicts: Verdicts, max_uncertainty_bpm: float) -> Doubt:
    breathes, stopped = verdicts.breathes[frame], verdicts.stopped[frame]
    if breathes < MIN_BREATHES:
        return Reason.NO_BREATHING, (
            f"Chance of any breathing: {breathes:.0%}; at least {MIN_BREATHES:.0%} is needed."
        )
    if stopped > MAX_STOPPED:
        return Reason.NO_BREATHING, (
            f"Chance of a pause in breathing: {stopped:.0%}; at most {MAX_STOPPED:.0%} is allowed."
        )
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
