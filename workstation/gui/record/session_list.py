"""The recorded sessions: search them, open one, and edit its subject code and notes."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from workstation.folders import user_folder
from workstation.model import clock_text
from workstation.storage import edit_session
from workstation.storage.listing import SessionEntry, list_sessions

from ..folders import show_folder
from ..widgets import STRETCH, ElidedLabel, button, card, column, describe, label, row, table
from ..workspace import Context

_COLUMNS = {"Started": 150, "Subject": 140, "Length": 100, "Notes": 200}


class SessionList(QWidget):
    listed = Signal(list)  # of SessionEntry

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._entries: list[SessionEntry] = []
        self._editing: SessionEntry | None = None
        self.search = QLineEdit(placeholderText="Search by date, subject, notes or sensor")
        self.search.setClearButtonEnabled(True)
        self.table = table("Sessions", list(_COLUMNS))
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        for index, width_px in enumerate(_COLUMNS.values()):
            self.table.setColumnWidth(index, width_px)
        self.subject, self.notes = QLineEdit(), QPlainTextEdit(tabChangesFocus=True)
        self.save = button("Save notes", "Keep the subject code and the notes", self.save_edits)
        self.open = button("Open", "Show this session in Analyse", self._open, "primary")
        self._heading, self._device = ElidedLabel(look="heading"), label("", "muted", wrap=True)
        self._count = ElidedLabel(look="muted")
        describe(self.search, "Search sessions", "Shows the sessions that hold every word")
        describe(self.subject, "Subject code", "A code for the person; not their name")
        describe(self.notes, "Notes", "Saved in the session")
        self._lay_out()
        self.search.textChanged.connect(self._filter)
        self.table.itemSelectionChanged.connect(self._show_selected)
        self.table.itemActivated.connect(self._open)
        for changed in (self.subject.textChanged, self.notes.textChanged):
            changed.connect(lambda: self.save.setEnabled(self._edited() is not None))
        self._show_selected()

    def _lay_out(self) -> None:
        details = card(
            column(
                self._heading,
                self._device,
                label("Subject code", "muted"),
                self.subject,
                label("Notes", "muted"),
                (self.notes, 1),
                row(self.save, STRETCH, self.open),
                margin=14,
            )
        )
        details.setFixedWidth(380)
        folder = button("Show the folder", "Open the folder of sessions", self._show_folder)
        listing = column(self.search, (self.table, 1), row((self._count, 1), folder))
        self.setLayout(row((listing, 1), details, spacing=12))

    def showEvent(self, event: QShowEvent) -> None:
        self.reload()

    def hideEvent(self, event: QHideEvent) -> None:
        self.save_edits()

    def reload(self) -> None:
        self._context.jobs.start(
            self, "", lambda _: list_sessions(user_folder("sessions")), self._fill
        )

    def save_edits(self) -> None:
        if (entry := self._edited()) is None:
            return
        stored, self._editing = self._editing, entry
        self._entries = [entry if each.path == entry.path else each for each in self._entries]
        self.save.setEnabled(False)
        subject_code, notes = entry.subject_code, entry.notes

        def write(_progress: object) -> Path:
            edit_session(
                entry.path, lambda old: replace(old, subject_code=subject_code, notes=notes)
            )
            return entry.path.resolve()

        def written(path: Path) -> None:
            document = self._context.document
            if document.source.path == path:
                document.adopt(subject_code=subject_code, notes=notes)
            self.reload()

        def failed(problem: str) -> None:
            if self._editing is entry:  # what was typed stays, to be saved again
                self._editing = stored
                self.save.setEnabled(True)
            self._context.jobs.failed.emit(problem)

        self._context.jobs.cancel(self)  # a listing under way would show the old notes
        self._context.jobs.write("Saving the notes", write, written, failed)

    def _edited(self) -> SessionEntry | None:
        if self._editing is None:
            return None
        subject_code, notes = self.subject.text(), self.notes.toPlainText()
        if not (self.subject.isModified() or self.notes.document().isModified()):
            return None
        entry = replace(self._editing, subject_code=subject_code, notes=notes)
        return None if entry == self._editing else entry

    def _fill(self, entries: list[SessionEntry]) -> None:
        chosen = self._editing.path if self._editing else None
        self._entries = entries
        self.table.blockSignals(True)
        self.table.setRowCount(len(entries))
        for number, entry in enumerate(entries):
            for index, text in enumerate(_cells(entry)):
                self.table.setItem(number, index, QTableWidgetItem(text))
        paths = [entry.path for entry in entries]
        self.table.selectRow(paths.index(chosen) if chosen in paths else 0)
        self.table.blockSignals(False)
        if self._edited() is None:
            self._show_selected()
        self._filter()
        self.listed.emit(entries)

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        found = 0
        for number, entry in enumerate(self._entries):
            text = " ".join([*_cells(entry), entry.notes, entry.device, entry.path.name]).casefold()
            matches = all(word in text for word in words)
            self.table.setRowHidden(number, not matches)
            found += matches
        count = f"{found} of {len(self._entries)} shown"
        self._count.setText(count if self._entries else "What you record will be listed here.")

    def _show_selected(self) -> None:
        self.save_edits()
        rows = [index.row() for index in self.table.selectionModel().selectedRows()]
        entry = self._entries[rows[0]] if rows else None
        if entry and entry == self._editing:
            return
        self._editing = entry
        self._heading.setText(entry.path.name if entry else "No session is selected")
        self._device.setText(entry.problem or entry.device if entry else "")
        self.subject.setText(entry.subject_code if entry else "")
        self.notes.setPlainText(entry.notes if entry else "")
        self.notes.document().setModified(False)
        for field in (self.subject, self.notes):
            field.setEnabled(bool(entry and not entry.problem and not entry.interrupted))
        self.save.setEnabled(False)
        self.open.setEnabled(entry is not None)

    def _open(self) -> None:
        if entry := self._editing:
            self.save_edits()
            # Behind the writes, so that what opens has the notes that were just typed.
            self._context.jobs.write("", lambda _: entry.path, self._context.open_file.emit)

    def _show_folder(self) -> None:
        show_folder(self._context, user_folder("sessions"))


def _cells(entry: SessionEntry) -> list[str]:
    length = "unreadable" if entry.problem else clock_text(entry.duration_s)
    return [
        f"{entry.started_at:%Y-%m-%d %H:%M}",
        entry.subject_code,
        "unfinished" if entry.interrupted else length,
        " ".join(entry.notes[:300].split()),
    ]
