"""Views of waves, events, spectra, densities and time-frequency maps."""

from dataclasses import replace

import numpy as np

from workstation.analysis.inspection import Inspection
from workstation.model import Densities, Events, Spectra, TimeFrequency, Waves

from ...plots import Band, Image, Line, Plot, Rule
from ...widgets import column
from ..edits import Edits
from ..focus import Focus
from ..time_plot import TIME_LABEL, TimePlot
from .view import StepView, in_lane, lines_of

FREQUENCY_LABEL = "Frequency (Hz)"
_SYMBOLS = ("o", "t1", "s", "d", "t")


class WavesView(StepView):
    def __init__(self, step: Waves, focus: Focus, edits: Edits, compact: bool) -> None:
        super().__init__(step, focus, edits, compact)
        self.plot = Plot() if step.x_label else TimePlot(focus)
        self.setLayout(column(self.plot))

    def show_step(self, step: Waves, inspection: Inspection) -> None:
        lines = lines_of(step.curves)
        if step.stacked:
            lines = [
                replace(
                    line,
                    y=in_lane(line.y, lane),
                    exported_y=line.y,
                    style="solid",
                    width_px=1.5,
                    in_legend=False,
                )
                for lane, line in enumerate(lines)
            ]
            self.plot.getAxis("left").setTicks([[(-n, line.label) for n, line in enumerate(lines)]])
        lines += [
            Line(dots.x, dots.y, dots.label, len(step.curves) + n, "points", symbol=_SYMBOLS[n % 5])
            for n, dots in enumerate(step.points)
        ]
        y_label = "Each at its own scale" if step.stacked else step.y_label
        self.plot.set_labels(step.title, step.x_label or TIME_LABEL, y_label)
        self.plot.set_lines(lines)
        self.plot.show_all()


class EventsView(StepView):
    def __init__(self, step: Events, focus: Focus, edits: Edits, compact: bool) -> None:
        super().__init__(step, focus, edits, compact)
        self.plot = TimePlot(focus)
        self.setLayout(column(self.plot))

    def show_step(self, step: Events, inspection: Inspection) -> None:
        wave, times_s = step.wave, np.asarray(step.times_s, dtype=float)
        heights = np.interp(times_s, wave.x, wave.y) if wave else np.zeros(len(times_s))
        dots = Line(times_s, heights, f"{len(times_s)} found", 1, "points", 2)
        self.plot.set_labels(step.title, TIME_LABEL, step.y_label if wave else "")
        self.plot.set_lines([*lines_of([wave] if wave else []), dots])
        self.plot.show_all()


class FrequencyView(StepView):
    """Spectra or densities, with a band that can be dragged if it is a parameter."""

    def __init__(
        self, step: Spectra | Densities, focus: Focus, edits: Edits, compact: bool
    ) -> None:
        super().__init__(step, focus, edits, compact)
        self.plot = Plot()
        self.setLayout(column(self.plot))
        self._band_spec = edits.specs().get(step.band_parameter or "")
        self.plot.band_dragged.connect(lambda *edges_hz: self._move_band(edges_hz, True))
        self.plot.band_released.connect(lambda *edges_hz: self._move_band(edges_hz, False))

    def show_step(self, step: Spectra | Densities, inspection: Inspection) -> None:
        if isinstance(step, Spectra):
            y_label, lines, peak_hz = step.y_label, lines_of(step.curves), step.peak_hz
        else:
            y_label, lines, peak_hz = "Density (1/Hz)", lines_of(step.curves, step.chosen), None
        self.plot.set_labels(step.title, FREQUENCY_LABEL, y_label)
        self.plot.set_lines(lines)
        rules = []
        if peak_hz:
            # The figure may be exported, and must not pass a guess off as a measurement.
            caveat = " (withheld)" if inspection.estimate.rate_bpm is None else ""
            rules.append(
                Rule(peak_hz, f"{peak_hz:.3f} Hz = {60 * peak_hz:.1f}/min{caveat}", "text")
            )
        self.plot.set_rules(rules)
        bands = []
        if step.band_hz:
            low_hz, high_hz = step.band_hz
            bands.append(Band(low_hz, high_hz, label=f"{60 * low_hz:.0f}–{60 * high_hz:.0f}/min"))
        self.plot.set_bands(bands)
        self.plot.set_movable_band(step.band_hz if self._band_spec else None)
        values = np.concatenate([np.zeros(1), *(line.y for line in lines)])
        low, high = np.nanmin(values), np.nanmax(values)
        # Headroom keeps the peak's label off the peak.
        self.plot.view_box.setYRange(low, high + 0.2 * (high - low), padding=0.02)

    def _move_band(self, edges_hz: tuple[float, ...], dragging: bool) -> None:
        if spec := self._band_spec:
            low_hz, high_hz = np.clip(np.round(edges_hz, 3), *(spec.limits or (0, None))).tolist()
            value = (low_hz, high_hz) if low_hz < high_hz else self.edits.values()[spec.name]
            self.edits.set_parameter(spec.name, value, dragging)
            if not dragging:
                self.plot.set_movable_band(value)


class TimeFrequencyView(StepView):
    def __init__(self, step: TimeFrequency, focus: Focus, edits: Edits, compact: bool) -> None:
        super().__init__(step, focus, edits, compact)
        self.plot = TimePlot(focus)
        self.setLayout(column(self.plot))

    def show_step(self, step: TimeFrequency, inspection: Inspection) -> None:
        show_map(self.plot, step)


def show_map(plot: TimePlot, step: TimeFrequency) -> None:
    plot.set_labels(step.title, TIME_LABEL, FREQUENCY_LABEL)
    plot.set_image(Image(step.times_s, step.frequencies_hz, step.values, step.value_label))
    plot.show_span(step.times_s[0], max(step.times_s[-1], step.times_s[0] + 1))
    plot.view_box.setYRange(step.frequencies_hz[0], step.frequencies_hz[-1], padding=0)
