from dataclasses import replace

import pytest

from workstation.analysis.settings import rate_settings
from workstation.gui.agreement.view import AgreementView
from workstation.gui.document import Source
from workstation.gui.plots.export import export_plot
from workstation.model import Role
from workstation.simulation import Scenario, simulate

RECORDING = simulate(Scenario(), 64, 50, (Role.PPG, Role.RESPIRATION))


@pytest.fixture
def view(window):
    view = AgreementView(window.context.document, window.context.jobs)
    view.setParent(window)
    view.resize(900, 430)
    view.show()
    return view


@pytest.fixture
def open_recording(window, settle):
    def show(recording):
        settings = rate_settings(recording, "wavelet-fft")
        window.context.document.show(recording, Source(), settings)
        settle()

    return show


def cells(view, title):
    table = view.table
    titles = [table.horizontalHeaderItem(index).text() for index in range(table.columnCount())]
    return [table.item(row, titles.index(title)).text().strip() for row in range(table.rowCount())]


def tick(view, method):
    next(each for each in view.methods_menu.actions() if each.text() == method).trigger()


def test_compare_two_methods_and_export_a_plot(view, open_recording, settle, tmp_path):
    open_recording(RECORDING)
    assert "reference-breaths" not in [each.text() for each in view.methods_menu.actions()]
    tick(view, "rsa-schmitt")
    settle()
    assert cells(view, "Method") == ["wavelet-fft", "rsa-schmitt"]
    assert cells(view, "Answered") == ["100% of 5"] * 2
    assert all(float(text) > 0.8 for text in cells(view, "RCC"))
    assert [line.label for line in view.trend.lines] == ["reference", *cells(view, "Method")]
    view.table.selectRow(1)
    assert view.detail.title == "Bland–Altman: rsa-schmitt"
    export_plot(view.detail, tmp_path / "points.csv", ".csv")
    settle()
    assert len((tmp_path / "points.csv").read_text().splitlines()) == 1 + 5
    tick(view, "rsa-schmitt")
    settle()
    assert cells(view, "Method") == ["wavelet-fft"]


def test_the_window_length_study(view, open_recording, settle):
    open_recording(RECORDING)
    view.detail_box.setCurrentText("Change by window length")
    settle()
    changes = dict(zip(view.detail.lines[0].x, view.detail.lines[0].y, strict=True))
    assert list(changes) == [16, 20, 25, 30, 32, 45, 60]
    assert changes[32] == 0 < changes[16]


def test_load_a_reference_file(view, open_recording, settle, person, press, tmp_path):
    open_recording(replace(RECORDING, channels=RECORDING.channels[:1]))
    assert "has no reference" in view.message.text()
    (tmp_path / "bad.csv").write_text("colour,size\n1,2\n")
    (tmp_path / "rates.csv").write_text("start_s,end_s,rate_bpm\n0,64,12\n")
    person.will_answer(tmp_path / "bad.csv", tmp_path / "rates.csv")
    press(view, "Load")
    settle()
    assert "bad.csv is no list of breaths" in view.banner.text
    press(view, "Load")
    settle()
    assert (view.reference_box.currentText(), view.banner.text) == ("rates.csv", "")
    assert float(cells(view, "Bias")[0]) == pytest.approx(3, abs=0.2)
    open_recording(RECORDING)
    assert view.reference_box.count() == 1


def test_edited_breaths_are_followed_and_marked_manual(window, view, open_recording, settle):
    open_recording(replace(RECORDING, breaths_s=tuple(range(0, 64, 4))))
    assert float(cells(view, "MAE")[0]) < 0.2
    window.context.document.edit("Edit", breaths_s=tuple(range(0, 64, 3)), breaths_edited=True)
    assert not view.table.isVisible()
    settle()
    assert cells(view, "Method") == ["wavelet-fft (manual)"]
    assert float(cells(view, "Bias")[0]) == pytest.approx(-5, abs=0.2)


def test_cancel_and_start_again(window, view, open_recording, settle, press):
    open_recording(RECORDING)
    tick(view, "All of them")
    (job,) = window.context.jobs.active(view)
    window.context.jobs.cancel_job(job)
    settle()
    assert (cells(view, "Method"), view.banner.text) == (
        ["wavelet-fft"],
        "The comparison was cancelled.",
    )
    press(view, "Compare")
    settle()
    assert {"fusion", "smart-fusion"} < set(cells(view, "Method"))


def test_it_waits_until_it_is_shown(view, open_recording, settle):
    view.hide()
    open_recording(RECORDING)
    assert not view.results
    view.show()
    settle()
    assert cells(view, "Method") == ["wavelet-fft"]


def test_small_errors_are_not_labelled_in_thousandths(view, open_recording, settle):
    open_recording(RECORDING)
    view.detail_box.setCurrentText("Error by window length")
    settle()
    assert view.detail.getAxis("left").autoSIPrefixScale == 1
