"""Random mornings at the real window. Each person has a breathing rate and a pulse of their own."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QLineEdit, QTableWidget

from tests.gui.clinic import words_in
from tests.gui.hurried import HurriedSource
from workstation import api
from workstation.analysis.findings import FIT, stored_fitting
from workstation.model.recording import Limits
from workstation.simulation import Scenario
from workstation.storage import open_session

PEOPLE = {f"P00{n}": Scenario(5 + 5 * n, 55 + 12 * n, seed=n) for n in range(1, 6)}
DEEDS = ("new_person", "connect", "record", "record", "stop", "fit", "capture", "open", "report")
ROUNDS = 3


def codes_in(text):
    return set(re.findall(r"P00\d", text))


def assert_breathing_of(code, rates_bpm):
    rates_bpm = np.array(rates_bpm, float)
    assert np.all(abs(rates_bpm[np.isfinite(rates_bpm)] - PEOPLE[code].breathing_bpm) < 2), code


def assert_pulse_of(code, fitting):
    assert all(abs(fit.pulse_bpm - PEOPLE[code].pulse_bpm) < 5 for fit in fitting.fits), code


class Morning:
    """A deed may be left under way, so that the next one cuts into it."""

    def __init__(self, clinic, chance, folder, press):
        self.clinic, self.chance, self.folder, self.press = clinic, chance, folder, press
        self.window, self.wait = clinic.window, clinic.wait
        self.waiting = chance.sample(list(PEOPLE), len(PEOPLE))
        self.rates_seen = self.reports = 0
        self.new_person()
        self.connect()

    def new_person(self):
        self.code = self.waiting.pop()
        self.window.bar.new_person.click()
        for sensor in self.clinic.sensors.sensors:
            sensor.source.scenario = PEOPLE[self.code]
        self.clinic.give_code(self.code)

    def connect(self):
        for sensor in self.clinic.sensors.sensors:
            self.clinic.sensors.remove(sensor)
        if not self.clinic.sensors.sensors:
            self.clinic.connect(HurriedSource(scenario=PEOPLE[self.code]))

    def record(self):
        self.window.go_to("record")
        record = self.clinic.record
        record.tabs.setCurrentIndex(0)
        record.bar.notes.setText(f"about {self.code}")
        record.bar.limited.setChecked(True)
        record.bar.high.setValue(PEOPLE[self.code].pulse_bpm - 30)
        self.wait(lambda: not self.clinic.control.is_saving)
        if not self.clinic.visit.is_recording:
            self.clinic.person.answers = ["Yes"]
            self.clinic.start_recording()
        recorder = self.clinic.control.recorder
        recorder.add_marker(f"mark of {self.code}")
        self.wait(lambda: self.clinic.panel.readouts.rate.text().isdecimal())

    def stop(self):
        self.clinic.control.stop()
        if self.chance.random() < 0.5:
            self.wait(lambda: not self.clinic.control.is_saving)

    def fit(self):
        self.window.go_to("fit")
        fit = self.window.workspace("fit")
        fit.duration.setValue(20)
        fit.choice.use_button.click()
        self.wait(fit.wizard.main_button.isVisible)
        self.clinic.person.answers = ["Yes"]
        self.press(fit.wizard, "Start")
        fit.wizard.tension.slider.setValue(55)
        self.press(fit.wizard, "Measure")
        self.wait(fit.wizard.main_button.isVisible)
        if self.chance.random() < 0.5:
            self.press(fit.wizard, "Finish")

    def capture(self):
        self.window.go_to("regions")
        regions = self.window.workspace("regions")
        if not regions.capture.isVisible():
            self.press(regions, "Capture")
        regions.capture.places.setText(self.chance.choice(("ear", "wrist")))
        regions.capture.duration.setValue(90)
        self.clinic.person.answers = ["Yes"]
        regions.capture.choice.use_button.click()
        self.press(regions.capture, "Record")
        if self.chance.random() < 0.7:
            self.wait(lambda: regions.view.isVisible() and regions.settings.band_button.isVisible())

    def open(self):
        self.window.go_to("record")
        self.wait(lambda: not self.clinic.control.is_saving)
        listing = self.clinic.record.sessions
        self.clinic.record.tabs.setCurrentIndex(2)
        self.wait(lambda: not self.window.context.jobs.active(listing))
        if not listing.table.rowCount():
            return
        listing.table.selectRow(self.chance.randrange(listing.table.rowCount()))
        listing.open.click()
        summary = self.clinic.record.summary
        self.wait(lambda: summary.summary and summary.isVisible())
        self.look()
        if self.chance.random() < 0.7:
            summary.look_closer.click()
            self.wait(lambda: self.window.context.page != "record")
            page = self.chance.choice(("analyse", "record", "regions"))
            self.window.go_to(page)
            regions = self.window.workspace("regions")
            if page == "regions" and not regions.capture.isVisible():
                self.press(regions, "Add open" if regions.view.isVisible() else "Use the open")

    def report(self):
        self.wait(lambda: not self.clinic.control.is_saving)
        is_live = self.window.context.shown is None and self.clinic.visit.is_recording
        if is_live or not self.window.menus.report.isEnabled():
            self.window.go_to("record")
            self.clinic.record.tabs.setCurrentIndex(0)
            self.record()
            self.clinic.stop()
        code, self.reports = self.window.bar.code.text(), self.reports + 1
        self.clinic.person.answers = []
        text = self.clinic.report(self.folder / f"{self.reports}.pdf")
        assert codes_in(text) == codes_in(self.clinic.person.questions[-1]) == {code}
        assert_breathing_of(code, re.findall(r"(\d+\.\d) /min", text))

    def look(self):
        """Whatever is on the screen is of the code above it, and the footer is of the visit."""
        window, code = self.window, self.window.bar.code.text()
        page = window.workspace(window.context.page)
        own = self.clinic.visit.subject_code
        footer = window.footer.words.text()
        assert codes_in(footer) <= {own}
        assert_breathing_of(own, re.findall(r": (\d+) /min", footer))
        if self.clinic.visit.is_recording:
            assert codes_in(window.windowTitle()) == {own}
        assert own in (code, window.bar.aside.text()[-4:])
        texts = [words_in(page), window.bar.caption.text()]
        texts += [each.text() for each in page.findChildren(QLineEdit) if each.isVisible()]
        for table in page.findChildren(QTableWidget):
            if table.isVisible() and table.accessibleName() != "Sessions":
                texts += [table.item(row, 1).text() for row in range(table.rowCount())]
        assert codes_in(" ".join(texts)) <= {code}
        getattr(self, f"look_at_{window.context.page}")(page, code)

    def look_at_record(self, record, code):
        for panel in record.live.panels if record.live.isVisible() else ():
            rate, plot = panel.readouts.rate.text(), panel.trends.breathing
            self.rates_seen += rate.isdecimal()
            assert_breathing_of(code, re.findall(r"\d+", rate))
            assert_breathing_of(code, [y for line in plot.lines for y in line.y])
            assert codes_in(" ".join(rule.text for rule in plot.rules)) <= {code}
        if record.summary.isVisible() and record.summary.summary:
            assert_breathing_of(code, [record.summary.summary.rate_bpm])

    def look_at_fit(self, fit, code):
        if not fit.start.isVisible():
            assert_pulse_of(code, fit.run.fitting)

    def look_at_regions(self, regions, code):
        if regions.view.isVisible():
            assert {e.site.recording.subject_code for e in regions.sites.entries} <= {code}
            assert_breathing_of(code, [r.position for r in regions.view.curves.rules[2:]])

    def look_at_analyse(self, _analyse, code):
        if result := self.window.context.document.result:
            assert_breathing_of(code, [each.rate_bpm for each in result.estimates])


@pytest.mark.parametrize("seed", [1])
def test_nothing_of_one_person_appears_under_anothers_code(
    seed, window, clinic, press, tmp_path, breath_home
):
    chance = random.Random(seed)
    morning = Morning(clinic, chance, tmp_path, press)
    window.visits.ticked.connect(morning.look)
    for _ in range(ROUNDS):
        for deed in chance.sample(DEEDS, len(DEEDS)):
            getattr(morning, deed)()
            clinic.wait(lambda: not window.context.jobs.active("open"))
            morning.look()
            if window.context.document.has_unsaved_edits:
                window.context.document.undo()
    window.visits.ticked.disconnect(morning.look)
    morning.new_person()
    clinic.wait(window.context.jobs.is_idle)

    sessions = [open_session(path) for path in (breath_home / "sessions").iterdir()]
    assert len({each.subject_code for each in sessions}) >= 3 and morning.rates_seen
    assert {each.purpose for each in sessions} == {"", "strap fit", "region capture"}
    for session in sessions:
        code = session.subject_code
        texts = [session.name, session.notes, *(marker.label for marker in session.markers)]
        assert codes_in(" ".join(texts)) == {code}
        assert session.limits in (None, Limits(8, PEOPLE[code].pulse_bpm - 30))
        fresh = [api.analyze(replace(session, results=()))] if session.duration_s > 32 else []
        for result in (*session.results, *fresh):
            assert_breathing_of(code, [each.rate_bpm for each in result.estimates])
        for finding in session.findings:
            if finding.kind == FIT:
                assert_pulse_of(code, stored_fitting(finding))
