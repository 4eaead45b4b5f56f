"""Every kind of reference is drawn, can be dragged, and is saved."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui import mouse
from workstation import api


def reference_bpm(desk):
    return next(line for line in desk.overview.trend.lines if line.label.startswith("reference")).y


def test_a_channels_breaths_are_drawn_and_one_correction_leaves_the_rest(
    window, desk, show_tab, settle, hit
):
    plot, document = show_tab("Reference").plot, window.context.document
    found_s, before_bpm = plot.handles.x, reference_bpm(desk)
    assert np.diff(found_s) == pytest.approx(60 / 16, abs=0.1)
    assert not document.has_unsaved_edits

    mouse.drag(plot, found_s[3], found_s[3] + 1)
    settle()
    assert plot.handles.x == pytest.approx(found_s + (found_s == found_s[3]), abs=0.1)
    scored = np.flatnonzero(np.isfinite(before_bpm))[3:]
    assert reference_bpm(desk)[scored] == pytest.approx(before_bpm[scored], abs=0.15)
    assert np.isnan(reference_bpm(desk)[17])  # a breath was lost in the gap

    mouse.point(plot, found_s[3])
    hit(Qt.Key.Key_Delete)
    assert reference_bpm(desk)[0] < 14.5
    at = plot.viewport().mapTo(window, plot.pixel_at(found_s[3], 0))
    QTest.mouseDClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=at)
    mouse.point(plot, found_s[5] + 2)
    hit(Qt.Key.Key_B)
    assert len(plot.handles.x) == len(found_s) + 1

    desk.tabs.reference_page.remove_button.click()
    settle()
    assert plot.handles.x == pytest.approx(found_s)


@pytest.mark.parametrize("kind", ["breaths", "rates"])
def test_a_loaded_reference_is_drawn_dragged_and_saved(
    kind, qtbot, window, desk, show_tab, settle, person, press, tmp_path
):
    page, document, path = show_tab("Reference"), window.context.document, tmp_path / f"{kind}.csv"
    breaths = "\n".join(map(str, range(1, 200, 5)))
    path.write_text(
        breaths if kind == "breaths" else "start_s,end_s,rate_bpm\n0,32,12\n32,200,12\n"
    )
    person.will_answer(path)
    press(page, "Load")
    settle()
    qtbot.wait(30)
    assert reference_bpm(desk)[0] == pytest.approx(12)
    if kind == "breaths":
        mouse.drag(page.plot, 31, 28.7)
    else:
        viewport, left = page.rates_plot.viewport(), Qt.MouseButton.LeftButton
        QTest.mousePress(viewport, left, pos=page.rates_plot.pixel_at(16, 12))
        QTest.mouseMove(viewport, page.rates_plot.pixel_at(16, 13))
        QTest.mouseRelease(viewport, left, pos=page.rates_plot.pixel_at(16, 13))
    settle()
    assert reference_bpm(desk)[0] == pytest.approx(13, abs=0.2)

    document.save(tmp_path / "kept.h5")
    settle()
    (scored,) = api.validate(tmp_path / "kept.h5", ["wavelet-fft"])
    assert (scored.agreement.reference_label, scored.agreement.manual) == (path.name, True)
    assert scored.trials[0].pairs.reference_bpm[0] == reference_bpm(desk)[0]
