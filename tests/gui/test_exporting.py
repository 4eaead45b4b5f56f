from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtCore import Qt

from workstation.gui.exporting.dialog import ExportDialog
from workstation.model import Role
from workstation.simulation import simulate
from workstation.storage import write_session


@pytest.fixture
def export(window, person, settle, tmp_path):
    """Open a session, and return a function that opens the dialog on a format."""
    recording = replace(simulate(None, 40, 50, (Role.RED, Role.IR)), subject_code="P07")
    write_session(tmp_path / "a.h5", recording)
    window.files.open(tmp_path / "a.h5")
    settle()

    def choose(title, path):
        window.menus.export.trigger()
        dialog = next(each for each in window.findChildren(ExportDialog) if each.isVisible())
        next(box for box in dialog.formats.values() if box.text() == title).click()
        person.will_answer(path)
        return dialog

    return choose


def test_chosen_channels_as_csv(window, export, settle, tmp_path):
    dialog = export("Samples as CSV", tmp_path / "out.csv")
    for index in (0, 1):
        dialog.channels.item(index).setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.export_button.isEnabled()
    dialog.channels.item(1).setCheckState(Qt.CheckState.Checked)
    dialog.export_button.click()
    settle()
    table = pd.read_csv(tmp_path / "out.csv")
    assert list(table) == ["time_s", "ir"] and len(table) == 2000
    assert "out.csv" in window.banner.text


def test_the_rates_on_screen(window, export, settle, tmp_path):
    export("Rates as CSV", tmp_path / "out.csv").export_button.click()
    settle()
    shown = [estimate.start_s for estimate in window.context.document.result.estimates]
    assert pd.read_csv(tmp_path / "out.csv")["start_s"].tolist() == shown


@pytest.mark.parametrize(("anonymous", "code"), [(False, "P07"), (True, "")])
def test_edf_with_and_without_identity(export, settle, tmp_path, anonymous, code):
    pyedflib = pytest.importorskip(
        "pyedflib", reason="it has no Windows build for Python 3.13 and later"
    )
    dialog = export("EDF+", tmp_path / "out.edf")
    dialog.anonymous.setChecked(anonymous)
    dialog.export_button.click()
    settle()
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as reader:
        assert reader.getPatientCode() == code
        assert reader.readAnnotations()[2][0].startswith("Breathing rate")
