"""Lays a session's summary out."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QTableWidget, QTableWidgetItem, QWidget

from workstation.analysis import session_wording as wording
from workstation.analysis.session_summary import SessionSummary
from workstation.figures.session import summary_panels
from workstation.model import Marker

from ..importing.wording import naming_controls
from ..widgets import (
    STRETCH,
    Banner,
    button,
    card,
    clear,
    column,
    fill_table,
    label,
    row,
    set_tone,
    table,
)
from .trend_plot import TrendPlot

_SIDE_PX = 340
_PLOTS_PX = 250
_SHOWN_NOTES = 300


class SummaryView(QWidget):
    marker_renamed = Signal(object, str)
    renewal_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._markers: list[Marker] = []
        self.pretence, self.version = Banner(closable=False), Banner(closable=False)
        self.plots = [TrendPlot() for _ in range(3)]
        self.facts = label(wrap=True)
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.markers = table("Markers", ("Time", "Marker (double-click to rename)"))
        self.markers.setEditTriggers(
            QTableWidget.EditTrigger.DoubleClicked | QTableWidget.EditTrigger.EditKeyPressed
        )
        self.markers.itemChanged.connect(self._rename)
        self.sensors, self.hours = table("Sensors", ()), table("Hour by hour", ())
        self._tiles = row()
        breathing, *vitals = self.plots
        self._trends = card(
            column((breathing, 3), (row(*((each, 1) for each in vitals)), 2), margin=6, spacing=0)
        )
        self._trends.setMinimumHeight(_PLOTS_PX)
        side = card(
            column(label("Details", "heading"), self.facts, (self.markers, 100), STRETCH, margin=12)
        )
        side.setMinimumWidth(_SIDE_PX)
        body = row((self._trends, 5), (side, 2))
        parts = (self.pretence, self.version, self._tiles, self.sensors, (body, 1), self.hours)
        self.setLayout(column(*parts, spacing=6))

    def show_summary(self, summary: SessionSummary) -> None:
        self.pretence.tell(wording.pretence_notice(summary.recording.device), "warning")
        tip = "Add an analysis by the installed version; the old one stays in the session"
        renew = button("Analyse anew", tip, self.renewal_requested.emit)
        self.version.tell(wording.version_notice(summary), "warning", [renew])
        clear(self._tiles)
        for number, headline in enumerate(wording.headlines(summary)):
            self._tiles.addWidget(_tile(headline, is_main=number == 0), 1 if number else 2)
        self._trends.setVisible(bool(summary.sensors))
        panels = summary_panels(summary)
        for number, plot in enumerate(self.plots):
            plot.setVisible(number < len(panels))
            if number < len(panels):
                plot.show_trend(panels[number], name_time=number > 0)
        self.facts.setText(naming_controls("\n".join(_facts(summary))))
        self._show_markers(summary)
        _fill(self.sensors, wording.sensor_table(summary))
        _fill(self.hours, wording.hour_table(summary))

    def _show_markers(self, summary: SessionSummary) -> None:
        self._markers = sorted(summary.recording.markers)
        self.markers.blockSignals(True)
        rows = [(wording.time_text(summary, each.time_s), each.label) for each in self._markers]
        fill_table(self.markers, rows)
        for line in range(len(rows)):
            if time := self.markers.item(line, 0):
                time.setFlags(time.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.markers.blockSignals(False)
        self.markers.setVisible(bool(rows))

    def _rename(self, item: QTableWidgetItem) -> None:
        marker, name = self._markers[item.row()], item.text().strip()
        if not name:
            item.setText(marker.label or "Marker")
        elif name != marker.label:
            self._markers[item.row()] = replace(marker, label=name)
            self.marker_renamed.emit(marker, name)


def _facts(summary: SessionSummary) -> list[str]:
    recording = summary.recording
    findings = {finding.kind: finding.summary for finding in recording.findings}
    facts = [
        *wording.count_sentences(summary),
        f"Length: {wording.length_of(summary)}.",
        wording.withheld_sentences(summary),
        *findings.values(),
        *(f"Fit shown live: {each}" for each in wording.shown_fit_sentences(summary)),
        *recording.remarks,
        f"Notes: {recording.notes[:_SHOWN_NOTES]}"
        * (recording.notes not in ("", *findings.values())),
    ]
    return list(filter(None, facts))


def _tile(headline: wording.Headline, *, is_main: bool) -> QFrame:
    figure = label(headline.figure, "large")
    figure.setAccessibleName(headline.title)
    if is_main:
        figure.setStyleSheet(f"font-size: {54 if headline.figure[0].isdigit() else 36}px")
    set_tone(figure, "danger" if headline.is_alarming else "")
    detail = label(naming_controls(headline.detail), "" if is_main else "muted", wrap=True)
    layout = column(label(headline.title, "heading"), STRETCH, figure, STRETCH, detail, spacing=0)
    layout.setContentsMargins(14, 8, 10, 8)
    return card(layout)


def _fill(widget: QTableWidget, content: wording.Table | None) -> None:
    widget.setVisible(content is not None)
    if content:
        widget.setColumnCount(len(content.headers))
        widget.setHorizontalHeaderLabels(content.headers)
        fill_table(widget, content.rows)
        header_px = widget.horizontalHeader().sizeHint().height()
        widget.setFixedHeight(header_px + widget.verticalHeader().length() + 4)
