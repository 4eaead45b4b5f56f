"""Seconds as people read them."""


def clock_text(time_s: float, decimals: int = 0) -> str:
    """Return "m:ss", or "h:mm:ss" from an hour on."""
    minutes, seconds = divmod(round(abs(time_s), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{decimals + 3 if decimals else 2}.{decimals}f}"
    sign = "−" if round(time_s, decimals) < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{tail}" if hours else f"{sign}{minutes}:{tail}"
