"""Stretches of time, as flags give them."""

import math

import click


def parse_span(text: str) -> tuple[float, float]:
    try:
        start_s, end_s = map(float, text.split(":"))
        if not 0 <= start_s < end_s < math.inf:
            raise ValueError
    except ValueError:
        raise click.BadParameter(f"write '{text}' as START:END, in rising seconds.") from None
    return start_s, end_s
