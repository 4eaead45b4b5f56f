import shutil
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tests.gui.hurried import HurriedSource
from tests.protocols.frames import ENCODERS
from workstation.acquisition.profiles import load_profile
from workstation.acquisition.virtual_sources import SimulatedSource
from workstation.folders import user_folder
from workstation.gui.importing.dialog import ImportDialog
from workstation.gui.record.readouts import DASHES
from workstation.gui.sensors.picker import OTHER_PORT, REPLAY, SIMULATED
from workstation.gui.sensors.profile_dialog import ProfileDialog
from workstation.model import Finding, Gap, Recording
from workstation.simulation import Scenario, simulate
from workstation.storage import open_session, write_session
from workstation.storage.journal import Journal, Placement


@pytest.fixture
def record(window, wait):
    window.go_to("record")
    wait(window.context.jobs.is_idle)
    workspace = window.workspace("record")
    yield workspace
    workspace.sensors.shut_down()


@pytest.fixture
def sessions():
    folder = user_folder("sessions")
    folder.mkdir(parents=True)
    return folder


def start_recording(record, wait):
    wait(lambda: record.panels)
    record.bar.record.click()
    wait(lambda: record.bar.clock.text().startswith("● Recording"))
    return record.sensors.recorder


def test_a_clinician_records_marks_and_opens(window, record, qtbot, wait, press):
    record.sensors.add(lambda _: HurriedSource(scenario=Scenario(breathing_bpm=20)), "finger")
    wait(lambda: record.panels)
    finding = Finding("fit", "strap-tension", "1", {}, "Good.")
    record.sensors.add_finding(finding, record.sensors.sensors[0])
    qtbot.keyClicks(record.bar.subject, "<b>S01")
    recorder = start_recording(record, wait)
    panel = record.panels[0]
    readouts = panel.readouts
    assert readouts.rate.text() == DASHES
    wait(lambda: readouts.rate_note.text().endswith("s to go"))
    qtbot.keyClick(record, Qt.Key.Key_M)
    qtbot.keyClicks(record.bar.notes, "calm")
    wait(lambda: readouts.rate.text() == "20" and readouts.quality.text() == "Good")
    assert abs(int(readouts.pulse.text()) - 72) <= 2
    assert panel.sweep.frames and panel.breathing.lines and len(panel.trend.lines[0].x)

    record.bar.limited.click()
    record.bar.high.setValue(18)
    wait(lambda: readouts.rate_note.text() == "▲ Above your limit of 18/min")
    assert readouts.rate.property("tone") == "danger"

    record.bar.stop.click()
    wait(lambda: record.banner.text.startswith("Saved"))
    press(record.banner, "Open")
    document = window.context.document
    wait(lambda: document.result)
    recording = document.recording
    assert document.source.path == recorder.path.resolve()
    assert (recording.subject_code, recording.notes) == ("<b>S01", "calm")
    assert [marker.label for marker in recording.markers] == ["Marker 1"]
    assert (recording.channels[0].region, recording.findings) == ("finger", (finding,))


def test_a_rate_turns_to_dashes_when_its_sensor_is_unplugged(window, record, wait):
    source = HurriedSource()
    record.sensors.add(lambda _: source)
    start_recording(record, wait)
    panel = record.panels[0]
    wait(lambda: panel.readouts.rate.text() == "15")
    source.is_plugged_in = False
    wait(lambda: panel.banner.text.startswith("Unplugged"))
    assert (panel.readouts.rate.text(), panel.readouts.rate_note.text()) == (DASHES, "Unplugged")
    assert (panel.readouts.pulse.text(), list(panel.breathing.lines)) == (DASHES, [])
    window.go_to("analyse")
    wait(lambda: "The recording has a gap" in window.banner.text)
    assert window.recording_news.text().endswith("Sensor 1: unplugged")
    source.is_plugged_in = True
    wait(lambda: not window.banner.text and panel.trend.bands)
    assert window.recording_news.text().startswith("● Recording")
    record.control.stop()
    wait(lambda: record.sensors.recorder is None and not window.recording_news.text())


def test_the_marker_key_works_after_each_field(window, record, qtbot, wait):
    record.sensors.add(lambda _: SimulatedSource())
    recorder = start_recording(record, wait)
    record.bar.limited.click()
    leavings = (
        (record.bar.high, lambda: None),
        (record.bar.notes, lambda: qtbot.keyClick(record.bar.notes, Qt.Key.Key_Return)),
        (record.bar.notes, lambda: (window.go_to("analyse"), window.go_to("record"))),
    )
    for count, (field, leave) in enumerate(leavings, 1):
        field.setFocus()
        leave()
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_M)
        assert len(recorder.markers) == count
    record.bar.notes.setFocus()
    qtbot.keyClicks(record.bar.notes, "calm")
    assert (record.bar.notes.text(), len(recorder.markers)) == ("calm", 3)


def test_detect_save_a_profile_connect_and_reconnect(record, device, person, qtbot, wait, press):
    picker = record.picker
    picker.source.setCurrentText(OTHER_PORT)
    picker.connect_button.click()
    assert picker.message.text.startswith("Type the port")
    qtbot.keyClicks(picker.address, device.port)
    device.stream(lambda number: ENCODERS["contec-v7"](number % 100), 60)
    picker.detect.click()
    wait(picker.detect.isEnabled)
    assert picker.message.text.startswith("Contec CMS50 (protocol v7) at 115200 baud: pleth")

    picker.save.click()
    dialog = picker.findChild(ProfileDialog)
    dialog.save.click()
    wait(lambda: "needs a letter" in dialog.problem.text)
    qtbot.keyClicks(dialog.title, "Ward 3")
    dialog.save.click()
    wait(lambda: picker.profile.currentText() == "Ward 3")
    assert load_profile("ward-3").protocol == "contec-v7"

    picker.connect_button.click()
    wait(lambda: record.panels and record.panels[0].link.text().startswith("Receiving"))
    panel = record.panels[0]
    assert record.context.preferences.get("sensor", {})["profile"] == "ward-3"
    record.sensors.save_parameters(panel.sensor, "strap-tension", {"limit": 2})
    wait(lambda: load_profile("ward-3").parameters == {"strap-tension": {"limit": 2}})

    device.unplug()
    wait(lambda: panel.banner.text.startswith("Disconnected"))
    device.plug()
    device.stream(lambda number: ENCODERS["contec-v7"](number % 100), 60)
    person.will_answer("Yes, reconnect")
    press(panel.banner, "Reconnect…")
    assert "same person" in person.questions[0]
    wait(lambda: panel.link.text().startswith("Receiving"))


def test_a_sensor_that_is_plugged_in_is_offered(record, monkeypatch, wait):
    port = ListPortInfo("COM9")
    port.vid, port.pid, port.product = 0x2341, 1, "Uno"
    monkeypatch.setattr(list_ports, "comports", lambda: [port])
    wait(lambda: record.picker.source.currentText() == "Uno (COM9)")
    record.picker.connect_button.click()
    wait(lambda: "There is no port COM9" in record.picker.message.text)


def test_four_sensors_fit_and_one_is_a_replay(window, record, person, tmp_path, wait):
    write_session(tmp_path / "earlier.h5", replace(simulate(), name="earlier"))
    person.will_answer(tmp_path / "earlier.h5")
    record.picker.source.setCurrentText(REPLAY)
    record.picker.connect_button.click()
    wait(lambda: record.panels)
    for count in (2, 3, 4):
        record.bar.add.click()
        (picker,) = (p for p in window.findChildren(type(record.picker)) if p.isVisible())
        picker.source.setCurrentText(SIMULATED)
        picker.connect_button.click()
        wait(lambda count=count: len(record.panels) == count)
    wait(lambda: all(panel.link.text().startswith("Receiving") for panel in record.panels))
    assert record.panels[0].sensor.source.title == "Replay of earlier"
    assert (window.width(), window.height()) == (1366, 768)
    wait(lambda: all(p.visibleRegion().boundingRect().height() > 120 for p in record.panels))
    record.sensors.remove(record.sensors.sensors[1])
    assert [panel.sensor.name for panel in record.panels] == ["Sensor 1", "Sensor 3", "Sensor 4"]


def test_closing_while_recording_asks_first_and_keeps_the_session(window, record, person, wait):
    record.sensors.add(lambda _: SimulatedSource())
    recorder = start_recording(record, wait)
    window.close()
    assert window.isVisible() and recorder.is_running
    person.will_answer("Stop and close")
    window.close()
    assert not window.isVisible()
    assert list(recorder.path.parent.iterdir()) == [recorder.path]
    assert open_session(recorder.path).duration_s > 0


def test_a_full_disk_stops_the_recording_visibly(window, record, monkeypatch, wait):
    disk = SimpleNamespace(free=9e6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _folder: disk)
    record.sensors.add(lambda _: SimulatedSource())
    recorder = start_recording(record, wait)
    wait(lambda: "nearly full" in window.banner.text)
    disk.free = 0
    wait(lambda: "the disk is full" in window.banner.text and record.bar.record.isVisible())
    assert open_session(recorder.path).duration_s > 0


def test_sessions_are_searched_edited_and_reopened(window, record, sessions, qtbot, wait):
    for day, subject in ((1, "S01"), (2, "S02")):
        details = {"subject_code": subject, "started_at": datetime(2026, 3, day).astimezone()}
        write_session(sessions / f"{subject}.h5", replace(simulate(None, 40, 25), **details))
    (sessions / "broken.h5").write_bytes(b"nonsense")
    listing, document = record.sessions, window.context.document
    record.tabs.setCurrentIndex(1)
    wait(lambda: listing.table.rowCount() == 3)
    assert listing.table.item(0, 2).text() == "unreadable"
    qtbot.keyClicks(listing.search, "s01 2026-03")
    assert [listing.table.isRowHidden(row) for row in range(3)] == [True, True, False]
    listing.table.selectRow(2)
    qtbot.keyClicks(listing.notes, "first")
    listing.open.click()
    wait(lambda: document.recording)
    assert (document.recording.subject_code, document.recording.notes) == ("S01", "first")

    window.go_to("record")
    qtbot.keyClicks(listing.notes, " visit")
    listing.save.click()
    wait(lambda: document.recording.notes == "first visit" and window.context.jobs.is_idle())
    assert open_session(sessions / "S01.h5").notes == "first visit"
    assert not document.has_unsaved_edits and not document.undo_label

    qtbot.keyClicks(listing.notes, ", late")
    document.edit("Exclude", exclusions=(Gap(0, 5),))
    listing.save.click()
    document.save()  # before the window has heard that the notes are written
    wait(window.context.jobs.is_idle)
    saved = open_session(sessions / "S01.h5")
    assert (saved.notes, saved.exclusions) == ("first visit, late", (Gap(0, 5),))
    document.undo()
    assert (document.recording.notes, document.recording.exclusions) == (saved.notes, ())


def test_notes_that_cannot_be_saved_stay_to_be_saved_again(window, record, sessions, qtbot, wait):
    write_session(sessions / "a.h5", simulate(None, 5, 25))
    listing = record.sessions
    record.tabs.setCurrentIndex(1)
    wait(listing.notes.isEnabled)
    qtbot.keyClicks(listing.notes, "kept")
    away = (sessions / "a.h5").rename(sessions.parent / "a.h5")
    listing.save.click()
    wait(lambda: window.banner.text)
    away.rename(sessions / "a.h5")
    listing.save.click()
    wait(window.context.jobs.is_idle)
    assert open_session(sessions / "a.h5").notes == "kept"


@pytest.fixture
def unfinished(sessions):
    journal = Journal(sessions / "cut.h5", Recording("cut", ()))
    (channel,) = simulate(None, 1, 25).channels
    journal.add_stream(0, [channel])
    timing = Placement(((0, 0.0), (24, 0.96)))
    journal.add_samples(0, 0, channel.samples[:, None], 25.0, Placement(), timing)
    journal.commit()
    journal._file.close()
    return journal.path


def test_an_unfinished_recording_is_offered_at_the_start(unfinished, window, wait, press):
    record = window.workspace("record")
    wait(lambda: "cut off" in window.banner.text)
    press(window.banner, "Go to Record")
    assert "cut off" in record.banner.text and not window.banner.isVisible()
    press(record.banner, "Recover")
    wait(lambda: record.banner.text == "Recovered 0:01 in cut.h5.")
    assert list(unfinished.parent.iterdir()) == [unfinished]
    assert open_session(unfinished).duration_s == 1


def test_a_replay_asks_for_a_missing_sample_rate(window, record, person, tmp_path, qtbot, wait):
    np.savetxt(tmp_path / "bare.csv", simulate(None, 20, 50).channels[0].samples)
    person.will_answer(tmp_path / "bare.csv")
    record.picker.source.setCurrentText(REPLAY)
    record.picker.connect_button.click()
    wait(lambda: window.findChild(ImportDialog))
    dialog = window.findChild(ImportDialog)
    qtbot.keyClicks(dialog.form.rate, "50")
    wait(dialog.open_button.isEnabled)
    dialog.open_button.click()
    wait(lambda: record.panels)
    assert record.panels[0].sensor.source.title == "Replay of bare"
