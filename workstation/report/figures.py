"""The report's pictures: the trend, and the waves of one typical window."""

import contextlib

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from workstation.analysis.envelope import envelope_of
from workstation.analysis.rates import explain
from workstation.analysis.summary import summarize
from workstation.analysis.trend import trend_of
from workstation.model import Estimate, FloatArray, InputError, Progress, RateResult, Recording

from .chart import Chart

TREND_SIZE_PX = (680, 200)
WAVE_SIZE_PX = (680, 112)

_MAIN, _SECOND = "#0b7285", "#d9660b"


def trend_figure(
    recording: Recording, result: RateResult, reference_bpm: FloatArray | None
) -> QImage:
    trend = trend_of(result)
    rates_bpm = np.append(trend.rates_bpm, () if reference_bpm is None else reference_bpm)
    top_bpm = max(np.max(rates_bpm[np.isfinite(rates_bpm)], initial=0) + 4, 25)
    chart = Chart(TREND_SIZE_PX, (0, recording.duration_s), (0, top_bpm), "Breaths/min")
    gaps = recording.channel(result.settings.channels[0]).gaps
    for stretches, name, color, pattern in (
        (trend.withheld, "withheld", "#e0b566", Qt.BrushStyle.BDiagPattern),
        (recording.exclusions, "excluded by hand", "#d98080", Qt.BrushStyle.FDiagPattern),
        (gaps, "gap", "#c2ccd4", Qt.BrushStyle.SolidPattern),
    ):
        chart.shade([(gap.start_s, gap.end_s) for gap in stretches], name, color, pattern)
    if reference_bpm is not None:
        chart.curve(trend.times_s, reference_bpm, "reference", _SECOND, dashed=True)
    chart.curve(trend.times_s, trend.rates_bpm, "breathing rate", _MAIN)
    steered_bpm = np.where(trend.manual, trend.rates_bpm, np.nan)
    if np.isfinite(steered_bpm).any():
        chart.curve(trend.times_s, steered_bpm, "manual", "#7048c8")
    for marker in sorted(recording.markers):
        chart.marker(marker.time_s, marker.label)
    return chart.finish()


def typical_window(result: RateResult) -> Estimate:
    """Return the window nearest the median rate or, if none was measured, the middle one."""
    median_bpm = summarize(result.estimates).median_bpm or 0.0
    return min(
        (estimate for estimate in result.estimates if estimate.rate_bpm),
        key=lambda estimate: abs((estimate.rate_bpm or 0.0) - median_bpm),
        default=result.estimates[len(result.estimates) // 2],
    )


def wave_figures(
    recording: Recording, result: RateResult, window: Estimate, progress: Progress
) -> list[QImage]:
    span_s, channel = (window.start_s, window.end_s), recording.channel(result.settings.channels[0])
    times_s, values = envelope_of(channel, *span_s).trace(*span_s, 2 * WAVE_SIZE_PX[0])
    figures = [_wave_figure(span_s, times_s, values, f"{channel.name}, as recorded", _MAIN)]
    # A stored result can be reported even if its plugin is no longer there to give the wave.
    with contextlib.suppress(InputError):
        if wave := explain(recording, result.settings, window.start_s, progress).breathing_wave:
            name = f"breathing wave, by {result.settings.method}"
            figures.append(_wave_figure(span_s, wave.x, wave.y, name, _SECOND))
    return figures


def _wave_figure(
    span_s: tuple[float, float], times_s: FloatArray, values: FloatArray, name: str, color: str
) -> QImage:
    values = np.where((times_s >= span_s[0]) & (times_s <= span_s[1]), values, np.nan)
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    margin = 0.08 * (high - low)
    chart = Chart(WAVE_SIZE_PX, span_s, (low - margin, high + margin), "Relative", y_ticks=False)
    chart.curve(times_s, values, name, color)
    return chart.finish()
