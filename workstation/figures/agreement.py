"""Figures of agreement with a reference."""

import numpy as np

from workstation.analysis.agreement import BlandAltman

from .layers import SYMBOLS, Line, Panel, Rule


def bland_altman_panel(
    found: BlandAltman | None, title: str = "Bland–Altman", series: int = 0
) -> Panel:
    """`series` picks the colour and shape of the points."""
    labels = ("Mean of method and reference (/min)", "Difference (/min)")
    if found is None:
        return Panel(f"{title} (too few rates)", *labels)
    low, high = found.limits
    texts = {high: f"{high:+.1f}", found.bias: f"bias {found.bias:+.2f}", low: f"{low:+.1f}"}
    left, width = float(found.means.min()), max(float(np.ptp(found.means)), 1.0)
    heights = np.array([low, high, 0.0, *found.differences])
    margin = 0.15 * (float(np.ptp(heights)) or 1.0)
    return Panel(
        title,
        *labels,
        [points(found.means, found.differences, series)],
        rules=[Rule(y, text.replace("-", "−"), horizontal=True) for y, text in texts.items()],
        x_range=(left - 0.05 * width, left + 1.35 * width),  # room for the rules' labels
        y_range=(heights.min() - margin, heights.max() + margin),
    )


def points(x: np.ndarray, y: np.ndarray, series: int, label: str = "") -> Line:
    return Line(x, y, label, series, "points", symbol=SYMBOLS[series % len(SYMBOLS)])
