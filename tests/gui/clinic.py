"""What a clinician does at the real window."""

from pathlib import Path

from pypdf import PdfReader
from PySide6.QtWidgets import QApplication, QLabel

from tests.gui.hurried import HurriedSource, connect
from workstation.gui.sensors import ConnectedSensors
from workstation.gui.visit import RecordingControl
from workstation.gui.visit.code_dialog import CodeDialog
from workstation.simulation import Scenario


class Clinic:
    """Workspaces are made anew for each person, so they are looked up at every use."""

    def __init__(self, window, wait, person):
        self.window, self.wait, self.person = window, wait, person
        self.sensors = window.context.shared(ConnectedSensors)
        self.control = window.context.shared(RecordingControl)

    @property
    def visit(self):
        return self.window.visits.current

    @property
    def record(self):
        return self.window.workspace("record")

    @property
    def panel(self):
        return self.record.live.panels[0]

    def dialog(self, kind):
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
        return QApplication.activeModalWidget()

    def give_code(self, code):
        dialog = self.dialog(CodeDialog)
        dialog.code.setText(code)
        dialog.start.click()
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def new_person(self, code):
        self.window.bar.new_person.click()
        self.give_code(code)

    def connect(self, source=None, **scenario):
        source = source or HurriedSource(scenario=Scenario(**scenario))
        return connect(self.window, source, self.wait)

    def start_recording(self, code="S01"):
        self.window.go_to("record")
        self.wait(lambda: self.record.live.panels)
        self.record.bar.record.click()
        if not self.visit.subject_code:
            self.give_code(code)
        self.wait(lambda: self.window.bar.clock.text().startswith("● Recording"))
        return self.control.recorder

    def stop(self):
        self.control.stop()
        return self.summary()

    def summary(self):
        self.wait(lambda: not self.visit.is_recording and not self.control.is_saving)
        self.wait(lambda: self.record.summary.summary and self.record.summary.isVisible())
        return self.record.summary

    def report(self, path):
        self.person.will_answer(path)
        self.window.menus.report.trigger()
        self.wait(lambda: Path(path).name in self.window.banner.text)
        return pdf_text(path)


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def words_in(widget):
    return " ".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible())
