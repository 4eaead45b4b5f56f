"""What to show of a live sensor at this moment. A rate that is stale gives way to the reason."""

import math
from dataclasses import dataclass

from workstation.model import PULSE_ROLES, Channel, Reason, advice_for

from .arrivals import host_time_s
from .live_rates import LiveRates, main_channel
from .sensor import LinkState

# From a window's last sample to its estimate: the wait for final timing, and the analysis.
_USUAL_DELAY_S = 3.0
_LONGEST_DELAY_S = 8.0
_LIKELY_WINDOW_AND_HOP_S = (32.0, 8.0)  # for the countdown, until the method has been loaded

_QUALITY_WORDS: dict[str, str] = {"": "Good", Reason.TOO_SHORT: "Checking…"}


@dataclass(frozen=True)
class Reading:
    """Without `rate_bpm` there is a `reason`; `countdown_s` says when the wait for one will end.

    `quality` is the pulse wave's, in a word or two, and `is_poor` says whether that is bad news.
    """

    rate_bpm: float | None = None
    uncertainty_bpm: float | None = None
    reason: str = ""
    advice: str = ""
    countdown_s: int | None = None
    pulse_bpm: float | None = None
    quality: str = ""
    is_poor: bool = False


def reading_of(rates: LiveRates) -> Reading:
    status, track = rates.sensor.status, rates.track()
    if status.state is not LinkState.STREAMING:
        return Reading(reason=status.state, advice=status.advice, quality="No signal", is_poor=True)
    if status.condition:
        return Reading(reason=status.condition, quality="No pulse", is_poor=True)
    channels = track.channels() if track else ()
    if not channels:
        return Reading(reason="Measuring", quality=_QUALITY_WORDS[Reason.TOO_SHORT])
    channel = main_channel(channels)
    fault = rates.pulse_fault if channel.role in PULSE_ROLES else None
    rate_bpm, uncertainty_bpm, countdown_s = None, None, _countdown_s(rates, channel)
    latest, is_behind = rates.latest, host_time_s() - rates.caught_up_s > _LONGEST_DELAY_S
    if rates.problem:
        reason, advice, countdown_s = "No analysis", rates.problem, None
    elif fault == Reason.NO_PULSE:
        reason, advice, countdown_s = _sentence(fault), advice_for(fault), None
    elif countdown_s is not None or latest is None:
        reason, advice = "Measuring again after a gap" if channel.gaps else "Measuring", ""
    elif is_behind:
        reason, advice = "The analysis is behind", "Close other programs."
    else:
        rate_bpm, uncertainty_bpm = latest.rate_bpm, latest.uncertainty_bpm
        reason, advice = _sentence(latest.reason), advice_for(latest.reason)
    return Reading(
        rate_bpm,
        uncertainty_bpm if rate_bpm else None,
        reason,
        advice,
        countdown_s,
        rates.pulse_bpm if fault in ("", Reason.IRREGULAR_PULSE) else None,
        "No pulse sensor" if fault is None else _QUALITY_WORDS.get(fault) or _sentence(fault),
        bool(fault) and fault != Reason.TOO_SHORT,
    )


def _countdown_s(rates: LiveRates, channel: Channel) -> int | None:
    """Return the wait for the first window since the start or the last gap; None once it is in."""
    whole_from_s = max((gap.end_s for gap in channel.gaps), default=0.0)
    settings = rates.settings
    window_s, hop_s = (settings.window_s, settings.hop_s) if settings else _LIKELY_WINDOW_AND_HOP_S
    start_s = math.ceil(channel.grid_index(whole_from_s) / channel.rate_hz / hop_s) * hop_s
    if rates.latest and rates.latest.start_s >= start_s:
        return None
    return max(math.ceil(start_s + window_s + _USUAL_DELAY_S - channel.duration_s), 1)


def _sentence(reason: str) -> str:
    return reason[:1].upper() + reason[1:]
