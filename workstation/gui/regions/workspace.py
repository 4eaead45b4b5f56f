"""The Regions workspace."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from workstation.analysis.findings import REGIONS, regions_finding, stored_comparison
from workstation.analysis.regions import Comparison, Site, compare, region_ranking
from workstation.model import Finding, InputError, Progress, Recording
from workstation.simulation import example_regions

from ..dialogs import choose_recordings
from ..document import Source
from ..parameter_form import ParameterForm
from ..several_files import ReadFile, read_files
from ..widgets import STRETCH, Banner, EmptyState, button, card, column, label, panel, row
from ..workspace import Context, Workspace
from .capture import CapturePage
from .choosing import analyse_entry, is_open
from .results import ComparisonView
from .site_list import Entry, SiteList, entries_of

_SIDE_WIDTH_PX = 300
_BAND = "band"
_BAND_DECIMALS = 2

# Made when this module is imported, which the window does in the background.
_DEFAULT_RANKING = region_ranking()


class RegionsWorkspace(Workspace):
    """`finding` is the comparison on show, or None while there is none or it is out of date."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.finding: Finding | None = None
        self._values: dict[str, Any] = _DEFAULT_RANKING.parameter_values()
        self._is_due = False
        self._exclusions: object = None
        self.advice = Banner(closable=False)
        self.view = ComparisonView()
        self.sites = SiteList()
        self.form = ParameterForm(_DEFAULT_RANKING.parameter_specs())
        self.capture = CapturePage(context)
        self.choose_button = button(
            "Analyse this region",
            "Make the selected region's channel the one that is analysed, and keep the ranking",
            self._choose,
            "primary",
        )
        self.keep_button = button(
            "Keep in the session", "Store this ranking with the open recording", self._keep
        )
        self.remove_button = button(
            "Remove", "Take the selected recordings off the list", self.sites.remove_selected
        )
        self._add_open_buttons = [
            button(text, "Compare the open recording's pulse channels", self._add_open)
            for text in ("Use the open recording", "Add open")
        ]
        self._pages = QStackedWidget()
        self._empty, self._results = self._empty_page(), self._results_page()
        for page in (self._empty, self._results, self.capture):
            self._pages.addWidget(page)
        self.setLayout(column(self._pages))
        self.sites.changed.connect(self._compare)
        self.sites.table.itemSelectionChanged.connect(self._enable_buttons)
        self.view.ranking.itemSelectionChanged.connect(self._enable_buttons)
        self.view.curves.band_released.connect(self._drag_band)
        self.form.edited.connect(self._set_parameter)
        self.capture.captured.connect(self._add_captured)
        self.capture.closed.connect(self._leave_capture)
        context.document.opened.connect(self._follow_opened)
        context.document.changed.connect(self._follow_edit)
        self._follow_opened()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_due:
            self._compare()

    def may_close(self) -> bool:
        return self.capture.may_close()

    def shut_down(self) -> None:
        self.capture.stop()

    def _source_buttons(self, capture_text: str) -> list[QWidget]:
        return [
            button("Add files…", "Compare recordings of different places", self._add_files),
            button(capture_text, "Record one place after another with a sensor", self._capture),
        ]

    def _empty_page(self) -> QWidget:
        return EmptyState(
            "regions",
            "Find the best place for the sensor",
            "Compare two or more places on the body, such as wrist, finger, forehead and ear. "
            f"Each needs {_DEFAULT_RANKING.needed_s:g} s of pulse wave or more.",
            self._add_open_buttons[0],
            *self._source_buttons("Capture with a sensor"),
            button("Try an example", "Compare three simulated places", self._example, "primary"),
        )

    def _results_page(self) -> QWidget:
        add_files, capture = self._source_buttons("Capture")
        side = card(
            column(
                label("Recordings", "heading"),
                (self.sites, 1),
                row(add_files, self._add_open_buttons[1]),
                row(capture, self.remove_button),
                label("Settings", "heading"),
                self.form,
                margin=10,
            )
        )
        side.setFixedWidth(_SIDE_WIDTH_PX)
        actions = row(STRETCH, self.keep_button, self.choose_button)
        return panel(row((column(self.advice, (self.view, 1), actions), 1), side))

    def _add(self, files: Sequence[ReadFile]) -> None:
        for recording, source in files:
            try:
                is_alone = len(files) == 1 and not self.sites.entries
                entries = entries_of(recording, source, is_alone=is_alone)
            except InputError as error:
                self.context.tell.emit(str(error), "warning")
            else:
                self.sites.add(entries)

    def _add_files(self) -> None:
        paths = choose_recordings(self, "Add recordings to compare", several=True)
        read_files(self.context, paths, self._add)

    def _add_open(self) -> None:
        if recording := self.context.document.recording:
            self._add([(recording, self.context.document.source)])

    def _add_captured(self, site: Site, source: Source) -> None:
        self.sites.add([Entry(site, source)])

    def _example(self) -> None:
        def add(recording: Recording) -> None:
            self._add([(recording, Source())])

        self.context.jobs.start(self, "Making the example", lambda _: example_regions(), add)

    def _capture(self) -> None:
        self.capture.begin(region_ranking(None, self._values).needed_s)
        self._pages.setCurrentWidget(self.capture)

    def _leave_capture(self) -> None:
        self._pages.setCurrentWidget(self._results if self.sites.entries else self._empty)

    def _follow_opened(self) -> None:
        """Show the session's last ranking, or else its places if the user has listed nothing."""
        recording, source = self.context.document.recording, self.context.document.source
        self._enable_buttons()
        if recording is None or any(e.site.recording is recording for e in self.sites.entries):
            return
        self._exclusions = recording.exclusions
        stored = [each for each in recording.findings if each.kind == REGIONS]
        try:
            own = [
                replace(entry, came_with_opening=True)
                for entry in entries_of(recording, source, is_alone=True)
            ]
        except InputError:
            own = []
        if stored:
            self._show_stored(stored[-1], own)
        elif all(entry.came_with_opening for entry in self.sites.entries):
            self.sites.show_entries(own if len(own) > 1 else [])
            self._compare()

    def _follow_edit(self) -> None:
        recording = self.context.document.recording
        if recording and recording.exclusions != self._exclusions:
            self._exclusions = recording.exclusions
            if any(is_open(self.context, entry) for entry in self.sites.entries):
                self._compare()
        self._enable_buttons()

    def _show_stored(self, finding: Finding, own: list[Entry]) -> None:
        """Its settings can be changed only if the session itself holds all that was compared."""
        self.context.jobs.cancel(self)
        self._is_due = False
        try:
            comparison = stored_comparison(finding)
            if finding.plugin == _DEFAULT_RANKING.name:
                self._values = region_ranking(None, finding.parameters).parameter_values()
        except InputError as error:
            self.sites.show_entries([])
            self._show_problem(str(error))
            return
        names = {score.name for score in comparison.ranking}
        self.sites.show_entries(own if names == {entry.site.region for entry in own} else [])
        self._show((comparison, finding), "From the session: ")

    def _drag_band(self, *edges_hz: float) -> None:
        (spec,) = (each for each in _DEFAULT_RANKING.parameter_specs() if each.name == _BAND)
        low_hz, high_hz = spec.limits or edges_hz
        band = [round(min(max(edge, low_hz), high_hz), _BAND_DECIMALS) for edge in edges_hz]
        self._set_parameter(_BAND, band, False)

    def _set_parameter(self, name: str, value: Any, dragging: bool) -> None:
        if not dragging:
            self._values = {**self._values, name: value}
            self._compare()

    def _sites(self) -> list[Site]:
        """The listed sites; those of the open recording come with its present exclusions."""
        recording = self.context.document.recording
        return [
            replace(entry.site, recording=recording)
            if recording and is_open(self.context, entry)
            else entry.site
            for entry in self.sites.entries
        ]

    def _compare(self) -> None:
        sites, values = self._sites(), self._values
        self.context.jobs.cancel(self)
        self._is_due = not self.isVisible()
        self._show_state(None, "Comparing…", "info")
        if not sites or self._is_due:
            return

        def work(progress: Progress) -> tuple[Comparison, Finding]:
            ranking = region_ranking(None, values)
            comparison = compare(sites, ranking, progress)
            return comparison, regions_finding(ranking, comparison)

        def cancelled() -> None:
            self.view.show_comparison(None)
            self._show_state(None, "The comparison was cancelled.", "info")

        self.context.jobs.start(
            self, "Comparing regions", work, self._show, self._show_problem, cancelled
        )

    def _show(self, found: tuple[Comparison, Finding], origin: str = "") -> None:
        comparison, finding = found
        self.view.show_comparison(comparison)
        tone = "good" if comparison.winner else "warning"
        self._show_state(finding, origin + comparison.advice, tone)

    def _show_problem(self, problem: str) -> None:
        self.view.show_comparison(None)
        self._show_state(None, problem, "danger")

    def _show_state(self, finding: Finding | None, sentence: str, tone: str) -> None:
        self.finding = finding
        self.advice.tell(sentence, tone)
        self.form.set_values(self._values)
        self.form.setEnabled(bool(self.sites.entries))
        self.view.ranking.setEnabled(finding is not None)
        self.view.show_band(tuple(self._values[_BAND]), movable=bool(self.sites.entries))
        if self._pages.currentWidget() is not self.capture:
            has_news = self.sites.entries or finding or tone == "danger"
            self._pages.setCurrentWidget(self._results if has_news else self._empty)
        self._enable_buttons()

    def _chosen_entry(self) -> Entry | None:
        """The selected region's recording: the open one if it has one, or else its longest."""
        score = self.view.selected
        if self.finding is None or score is None or score.problem:
            return None
        return max(
            (entry for entry in self.sites.entries if entry.site.region == score.name),
            key=lambda entry: (is_open(self.context, entry), entry.site.channel.duration_s),
            default=None,
        )

    def _enable_buttons(self) -> None:
        recording = self.context.document.recording
        for each in self._add_open_buttons:
            each.setEnabled(recording is not None)
        self.choose_button.setEnabled(self._chosen_entry() is not None)
        is_new = recording and self.finding and self.finding not in recording.findings
        self.keep_button.setEnabled(bool(is_new))
        self.remove_button.setEnabled(bool(self.sites.table.selectedItems()))

    def _choose(self) -> None:
        if (entry := self._chosen_entry()) and self.finding:
            analyse_entry(self.context, entry, self.finding)

    def _keep(self) -> None:
        if self.finding:
            self.context.document.add_finding(self.finding)
