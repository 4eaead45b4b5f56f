"""Seconds as people read them."""

import math

_DAY_S = 86400
_HOURS_S = (3600, 7200, 10800, 21600, 43200)
_STEPS_S = (0.01, 0.05, 0.1, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, *_HOURS_S)


def clock_text(time_s: float, decimals: int = 0) -> str:
    """Return "m:ss", or "h:mm:ss" from an hour on."""
    minutes, seconds = divmod(round(abs(time_s), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{decimals + 3 if decimals else 2}.{decimals}f}"
    sign = "−" if round(time_s, decimals) < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{tail}" if hours else f"{sign}{minutes}:{tail}"


def clock_step_s(least_s: float) -> float:
    """Return the shortest step of at least `least_s` whose multiples are round times."""
    whole_days_s = math.ceil(least_s / _DAY_S) * _DAY_S
    return next((step_s for step_s in _STEPS_S if step_s >= least_s), whole_days_s)
