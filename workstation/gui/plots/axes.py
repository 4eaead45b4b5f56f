"""An axis whose seconds read as a clock."""

from collections.abc import Sequence

import pyqtgraph as pg

from workstation.model import clock_step_s, clock_text

_PIXELS_PER_TICK = 70


class ClockAxis(pg.AxisItem):
    def tickSpacing(self, low: float, high: float, size_px: float) -> list[tuple[float, float]]:
        return [(clock_step_s(abs(high - low) * _PIXELS_PER_TICK / max(size_px, 1)), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [clock_text(value, 0 if spacing >= 1 else 2) for value in values]
