"""The rate over the whole recording, with its uncertainty and any reference."""

import numpy as np

from workstation.analysis.envelope import Envelope
from workstation.analysis.reference import own_reference_rates
from workstation.analysis.trend import Trend, trend_of
from workstation.model import FloatArray, RateResult, advice_for

from ..plots import Band, Line
from ..workspace import Context
from .focus import Focus
from .time_plot import TimePlot

_MAX_POINTS = 600
_LEAST_RANGE_BPM = 8.0


class OverviewTrend(TimePlot):
    def __init__(self, context: Context, focus: Focus) -> None:
        super().__init__(focus, "Breathing rate", "Breaths/min")
        self._document, self._jobs = context.document, context.jobs
        self.trend: Trend | None = None
        self._reference_bpm: FloatArray | None = None
        self._reference_key: tuple[object, ...] = ()
        self.view_box.disableAutoRange()
        self.view_box.sigXRangeChanged.connect(self._draw)
        self.clicked.connect(lambda time_s, _: focus.centre_on(time_s))
        focus.moved.connect(self._show_focus)
        self._document.result_changed.connect(self.refresh)
        self._document.changed.connect(self._fetch_reference)

    def refresh(self) -> None:
        result = self._document.result
        self.trend = trend_of(result) if result else None
        self._fetch_reference()
        self._show_focus()
        self._fit()

    def show_all(self) -> None:
        if recording := self._document.recording:
            self.show_span(0, max(recording.duration_s, 1))

    def full_lines(self) -> list[Line]:
        return self._lines(slice(None), thinned=False)

    def _fetch_reference(self) -> None:
        recording, result = self._document.recording, self._document.result
        if recording is None or result is None:
            return
        settings = result.settings
        windows = (settings.channels, settings.window_s, settings.hop_s)
        key = (recording.channels, recording.breaths_s, recording.exclusions, windows)
        if key != self._reference_key:
            self._reference_key, self._reference_bpm = key, None
            self._jobs.start(
                self,
                "Reading the reference",
                lambda progress: own_reference_rates(recording, result, progress),
                self._take_reference,
            )

    def _take_reference(self, rates_bpm: FloatArray | None) -> None:
        self._reference_bpm = rates_bpm
        self._fit()

    def _show_focus(self) -> None:
        bands = [
            Band(
                gap.start_s,
                gap.end_s,
                "warning",
                "withheld",
                hatched=True,
                tip=f"Withheld: {gap.reason}. {advice_for(gap.reason)}".strip(),
            )
            for gap in (self.trend.withheld if self.trend else ())
        ]
        span_s = self.focus.span_s
        self.set_bands([*bands, Band(*span_s)] if span_s else bands)

    def _fit(self) -> None:
        rates_bpm = np.concatenate([np.empty(0), *(line.y for line in self.full_lines())])
        rates_bpm = rates_bpm[np.isfinite(rates_bpm)]
        low, high = (rates_bpm.min(), rates_bpm.max()) if len(rates_bpm) else (10.0, 20.0)
        margin = max((_LEAST_RANGE_BPM - high + low) / 2, 1.0)
        self.view_box.setYRange(max(low - margin, 0), high + margin, padding=0)
        self._draw()

    def _draw(self) -> None:
        times_s = self.trend.times_s if self.trend else np.empty(0)
        first, stop = np.searchsorted(times_s, self.view_box.viewRange()[0])
        self.set_lines(self._lines(slice(max(first - 1, 0), stop + 1), stop - first > _MAX_POINTS))

    def _lines(self, part: slice, thinned: bool) -> list[Line]:
        trend, result, recording = self.trend, self._document.result, self._document.recording
        if trend is None or result is None or recording is None:
            return []
        times_s, manual = trend.times_s[part], trend.manual[part]

        def points(rates_bpm: FloatArray) -> tuple[FloatArray, FloatArray]:
            return (
                _thin(times_s, rates_bpm[part], result) if thinned else (times_s, rates_bpm[part])
            )

        has_spread = not thinned and np.isfinite(trend.uncertainties_bpm).any()
        name = result.settings.method + (" ± uncertainty" if has_spread else "")
        spread = trend.uncertainties_bpm[part] if has_spread else None
        lines = [Line(*points(trend.rates_bpm), name, width_px=1 if thinned else 2, spread=spread)]
        if self._reference_bpm is not None:
            name = "reference (manual)" if recording.breaths_edited else "reference"
            lines.insert(
                0, Line(*points(self._reference_bpm), name, 1, "dash", 1 if thinned else 1.5)
            )
        if np.isfinite(trend.rates_bpm[trend.manual]).any():
            steered = (times_s[manual], trend.rates_bpm[part][manual])
            lines.append(Line(*steered, "manual", 2, "points", 2.5, symbol="d"))
        return lines


def _thin(
    times_s: FloatArray, rates_bpm: FloatArray, result: RateResult
) -> tuple[FloatArray, FloatArray]:
    envelope = Envelope(float(times_s[0]), result.settings.hop_s, rates_bpm, rates_bpm)
    return envelope.trace(float(times_s[0]), float(times_s[-1]), _MAX_POINTS + 50)
