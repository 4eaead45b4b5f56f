"""An axis whose seconds read as a clock."""

import math
from collections.abc import Sequence

import pyqtgraph as pg

from workstation.model import clock_text

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_PIXELS_PER_TICK = 80


class ClockAxis(pg.AxisItem):
    def tickSpacing(self, low: float, high: float, size_px: float) -> list[tuple[float, float]]:
        wanted_s = abs(high - low) * _PIXELS_PER_TICK / max(size_px, 1)
        if wanted_s < 0.5:
            return [(next((s for s in (0.01, 0.05, 0.1) if s >= wanted_s), 0.5), 0)]
        whole_days_s = math.ceil(wanted_s / _STEPS_S[-1]) * _STEPS_S[-1]
        return [(next((step for step in _STEPS_S if step >= wanted_s), whole_days_s), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [clock_text(value, 0 if spacing >= 1 else 2) for value in values]
