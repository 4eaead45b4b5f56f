"""The agreement view: choose a reference and methods, and see how they compare."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QWidget

from workstation.analysis.agreement_trials import MethodAgreement
from workstation.analysis.reference import Reference, file_reference, own_references
from workstation.formats.reference import read_reference

from ..dialogs import choose_recordings
from ..document import Document
from ..jobs import Jobs
from ..plots import Plot
from ..widgets import STRETCH, Banner, MessageOr, button, column, describe, label, panel, row
from .figures import agreement_table, show_bland_altman, show_lengths, show_table, show_trend
from .work import Outcome, compare_methods

_BLAND_ALTMAN, _ERROR_BY_LENGTH, _CHANGE_BY_LENGTH = _DETAILS = (
    "Bland–Altman",
    "Error by window length",
    "Change by window length",
)
_NO_REFERENCE = (
    "This recording has no reference. Load a list of breath times or a table of rates, or mark "
    "the breaths on the Reference page."
)


class AgreementView(QWidget):
    """It works only while it is showing. The status bar has the progress and a Cancel button."""

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__()
        self._document, self._jobs = document, jobs
        self.results: list[MethodAgreement] = []
        self._loaded: list[Reference] = []
        self._references: list[Reference] = []
        self._others: list[str] = []
        self._inputs: tuple[object, ...] = ()
        self._done: dict[str, MethodAgreement] = {}
        self._is_current = False
        self._add_controls()
        self._lay_out()
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._follow_document)
        document.result_changed.connect(self._follow_document)
        self._follow_document()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_current:
            self._compare()

    def _add_controls(self) -> None:
        self.reference_box = QComboBox()
        self.reference_box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.reference_box.setMaximumWidth(220)
        describe(self.reference_box, "Reference", "What the methods are held against")
        self.reference_box.currentIndexChanged.connect(self._follow_inputs)
        self.methods_menu = QMenu(self)
        self.methods_button = QPushButton("Methods")
        self.methods_button.setMenu(self.methods_menu)
        describe(self.methods_button, "Methods", "Add methods, with their default parameters")
        self.methods_button.setEnabled(False)
        self.detail_box = QComboBox()
        self.detail_box.addItems(_DETAILS)
        describe(self.detail_box, "Second plot", "Bland–Altman, or the window-length study")
        self.detail_box.currentIndexChanged.connect(self._compare)

    def _lay_out(self) -> None:
        self.banner = Banner(closable=False)
        self.table = agreement_table()
        self.table.itemSelectionChanged.connect(self._draw_detail)
        self.trend = Plot("Shown rates", "Time (min:s)", "Breaths/min", clock_axis=True)
        self.detail = Plot()
        self._figures = panel(column(self.table, (row((self.trend, 3), (self.detail, 2)), 1)))
        self._faces = MessageOr()
        self.message = self._faces.message
        self._faces.addWidget(self._figures)
        load = button("Load…", "Use a file of breath times or a table of rates", self._load)
        controls = row(
            label("Reference"),
            self.reference_box,
            load,
            self.methods_button,
            STRETCH,
            self.detail_box,
        )
        self.setLayout(column(controls, self.banner, (self._faces, 1), spacing=6, margin=6))

    def _start_afresh(self) -> None:
        self._jobs.cancel((self, "load"))
        self._loaded = []

    def _follow_document(self) -> None:
        recording = self._document.recording
        self._list_references(own_references(recording) if recording else [])

    def _list_references(self, own: list[Reference], choice: str = "") -> None:
        self._references = [*own, *self._loaded]
        labels = [each.label + " (manual)" * each.manual for each in self._references]
        box = self.reference_box
        choice = choice or box.currentText()
        box.blockSignals(True)
        box.clear()
        box.addItems(labels or ["none"])
        box.setCurrentIndex(labels.index(choice) if choice in labels else 0)
        box.blockSignals(False)
        box.setEnabled(bool(labels))
        self._follow_inputs()

    def _follow_inputs(self) -> None:
        """Drop the results if anything that they rest on has changed."""
        recording = self._document.recording
        inputs = (
            recording and (recording.channels, recording.breaths_s, recording.exclusions),
            self._document.result,
            self._document.problem,
            self.reference_box.currentText(),
            tuple(self._loaded),
        )
        if inputs != self._inputs:
            self._inputs, self._done, self.results = inputs, {}, []
            self._compare()

    def _load(self) -> None:
        recording = self._document.recording
        if recording and (paths := choose_recordings(self, "Load a reference")):
            self._jobs.start(
                (self, "load"),
                f"Reading {paths[0].name}",
                lambda _: file_reference(read_reference(paths[0]), recording),
                self._take_loaded,
                lambda problem: self.banner.tell(problem, "danger"),
            )

    def _take_loaded(self, reference: Reference) -> None:
        self._loaded = [*(r for r in self._loaded if r.label != reference.label), reference]
        if recording := self._document.recording:
            self._list_references(own_references(recording), reference.label)

    def _compare(self) -> None:
        self._jobs.cancel(self)
        self.banner.clear()
        self._is_current = self.isVisible()
        recording, result = self._document.recording, self._document.result
        if not self._references:
            self._say(_NO_REFERENCE)
        elif recording is None or result is None:
            self._say(self._document.problem or "Waiting for the analysis…")
        elif self._is_current:
            if not self.results:
                self._say("Comparing…")
            reference = self._references[self.reference_box.currentIndex()]
            request = (tuple(self._others), self.detail_box.currentText() != _BLAND_ALTMAN)
            done = dict(self._done)
            self._jobs.start(
                self,
                "Comparing with the reference",
                lambda progress: compare_methods(
                    recording, result, reference, *request, done, progress
                ),
                self._show,
                self._say,
                self._offer_retry,
            )

    def _offer_retry(self) -> None:
        if not self.results:
            self._say("")
        retry = button("Compare", "Start the comparison again", self._compare)
        self.banner.tell("The comparison was cancelled.", "info", [retry])

    def _say(self, text: str) -> None:
        self.results = []
        self._faces.say(text)

    def _show(self, outcome: Outcome) -> None:
        self._done |= outcome.results
        self._list_methods(outcome.usable)
        self.banner.tell(" ".join(outcome.problems), "warning")
        results = list(outcome.results.values())
        if not results:
            self._say("The method in use reads the reference itself. Add another under Methods.")
            return
        if not results[0].agreement.windows:
            self._say("This reference gives no rate for any window. Choose another.")
            return
        self.results = results
        selected = min(max(self.table.currentRow(), 0), len(results) - 1)
        show_table(self.table, results)
        self.table.selectRow(selected)
        show_trend(self.trend, results)
        self._draw_detail()
        self._faces.setCurrentWidget(self._figures)

    def _list_methods(self, names: tuple[str, ...]) -> None:
        own = self._document.settings.method if self._document.settings else ""
        self.methods_menu.clear()
        for name in names:
            entry = self.methods_menu.addAction(name.replace("&", "&&"))
            entry.setCheckable(True)
            entry.setChecked(name == own or name in self._others)
            entry.setEnabled(name != own)
            entry.triggered.connect(lambda checked, name=name: self._choose([name], checked))
        self.methods_menu.addSeparator()
        self.methods_menu.addAction("All of them", lambda: self._choose(list(names), True))
        self.methods_button.setEnabled(bool(names))

    def _choose(self, names: list[str], wanted: bool) -> None:
        self._others = [name for name in self._others if name not in names] + names * wanted
        self._compare()

    def _draw_detail(self) -> None:
        if not self.results:
            return
        choice = self.detail_box.currentText()
        if choice == _BLAND_ALTMAN:
            index = min(max(self.table.currentRow(), 0), len(self.results) - 1)
            show_bland_altman(self.detail, self.results[index], index)
        else:
            show_lengths(self.detail, self.results, choice == _CHANGE_BY_LENGTH)
