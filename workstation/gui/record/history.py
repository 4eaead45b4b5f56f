"""The slow plots of a live sensor: its breathing wave and the trend of its rate."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QSizePolicy

from workstation.model import Curve, Estimate, Gap, Marker

from ..plots import Band, Line, Plot, Rule
from .readouts import Limits

_SHORTEST_TREND_S = 120.0
_LONGEST_TREND_S = 1800.0


class _LivePlot(Plot):
    def __init__(self, title: str, y_label: str, compact: bool) -> None:
        super().__init__(title, "" if compact else "Time (min:s)", y_label, clock_axis=True)
        self.view_box.setMouseEnabled(x=False, y=False)
        self.view_box.disableAutoRange()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)


class BreathingWave(_LivePlot):
    """The wave behind the rate that is showing; it is empty whenever that is withheld."""

    def __init__(self, *, compact: bool) -> None:
        super().__init__("Breathing wave", "a.u." if compact else "Amplitude (a.u.)", compact)
        self._curve: Curve | None = None
        self.getAxis("left").setStyle(showValues=False)
        self.setRange(xRange=(0, 32), yRange=(-1, 1), padding=0)

    def show_curve(self, curve: Curve | None) -> None:
        if curve is self._curve:
            return
        self._curve = curve
        if curve is None or not np.isfinite(curve.y).any():
            self.set_lines([])
            return
        self.set_lines([Line(curve.x, curve.y, color=2, width_px=1.8)])
        self.setXRange(curve.x[0], curve.x[-1], padding=0)
        self.setYRange(np.nanmin(curve.y), np.nanmax(curve.y), padding=0.1)


class Trend(_LivePlot):
    def __init__(self, *, compact: bool) -> None:
        super().__init__("Trend", "/min" if compact else "Breaths (/min)", compact)
        self._shown: object = None

    def show_trend(
        self,
        estimates: Sequence[Estimate],
        gaps: Sequence[Gap],
        markers: Sequence[Marker],
        limits: Limits | None,
    ) -> None:
        shown = (estimates[-1:], gaps, markers, limits)
        if shown == self._shown:
            return
        self._shown = shown
        times_s = np.array([each.end_s for each in estimates])
        rates_bpm = np.array([each.rate_bpm for each in estimates], dtype=float)
        edges_bpm = (limits.low_bpm, limits.high_bpm) if limits else ()
        self.set_lines([Line(times_s, rates_bpm, width_px=1.8)])
        self.set_bands(
            [Band(gap.start_s, gap.end_s, "warning", "Gap", True, gap.reason) for gap in gaps]
        )
        self.set_rules(
            [Rule(marker.time_s, marker.label) for marker in markers]
            + [Rule(edge_bpm, "", "danger", horizontal=True) for edge_bpm in edges_bpm]
        )
        end_s = max(
            _SHORTEST_TREND_S, *times_s[-1:] + 15, *(m.time_s + 15 for m in markers[-1:]), 0
        )
        visible_bpm = [8, 22, *edges_bpm, *rates_bpm[np.isfinite(rates_bpm)]]
        self.setXRange(max(end_s - _LONGEST_TREND_S, 0), end_s, padding=0)
        self.setYRange(min(visible_bpm) - 2, max(visible_bpm) + 2, padding=0)
