import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from pypdf import PdfReader

from workstation.analysis.agreement import bland_altman
from workstation.figures.agreement import bland_altman_panel
from workstation.figures.drawing import draw
from workstation.figures.layers import Image, Panel
from workstation.figures.rates import trend_panel, wave_panel
from workstation.model import Estimate, InputError, Marker, RateResult, RateSettings
from workstation.simulation import example_recording

TIMES_S = np.arange(300) / 10


def result_of(recording):
    settings = RateSettings("mine", "1", (recording.channels[0].name,), 32, 8)
    estimates = [Estimate(8 * n, 8 * n + 32, 15 + n % 3, 15, 0.5) for n in range(12)]
    estimates[4] = Estimate(32, 64, None, 22, reason="movement")
    return RateResult(settings, tuple(estimates))


def test_a_pdf_has_the_size_asked_for_real_fonts_and_the_users_text_as_typed(tmp_path):
    recording = replace(example_recording(), markers=(Marker(20, r"$\bad{ тест$"),))
    trend = trend_panel(result_of(recording), recording, np.full(12, 16.0), guesses=True)
    found = bland_altman(np.array([15.0, 17, 20]), np.array([14.0, 17, 21]))
    columns = [trend, wave_panel(TIMES_S, np.sin(TIMES_S), "Pulse")], [bland_altman_panel(found)]
    draw(*columns, size_mm=(175, 90)).save(tmp_path / "figure.pdf")

    (page,) = PdfReader(tmp_path / "figure.pdf").pages
    assert [side * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx([175, 90], abs=0.01)
    text = page.extract_text()
    for words in (r"$\bad{ тест$", "withheld", "best guess", "reference", "bias +0.00", "2:00"):
        assert words in text
    fonts = page["/Resources"]["/Font"].values()
    assert {font.get_object()["/Subtype"] for font in fonts} == {"/Type0"}


def test_a_png_has_the_resolution_asked_for_and_an_svg_needs_no_other_file(tmp_path):
    image = Image(TIMES_S, np.arange(5.0), np.outer(TIMES_S, np.arange(5)), "Power")
    figure = draw([Panel("Map", image=image)], size_mm=(127, 50.8))
    figure.save(tmp_path / "map.png", dpi=100)
    assert imread(tmp_path / "map.png").shape[:2] == (200, 500)
    svg = figure.to_bytes(".svg").decode()
    assert {link[0] for link in re.findall(r'href="([^"]+)"', svg)} == {"#", "d"}
    assert "<text" not in svg


@pytest.mark.parametrize(
    ("name", "size_mm", "dpi", "cause"),
    [
        ("a.jpg", (85, 60), 300, "cannot be saved as '.jpg'"),
        ("a.png", (0, 60), 300, "cannot be 0 × 60 mm"),
        ("a.png", (600, 600), 1200, "cannot have 1200 dpi"),
    ],
)
def test_what_cannot_be_printed_is_refused(tmp_path, name, size_mm, dpi, cause):
    with pytest.raises(InputError, match=cause):
        draw([Panel("Empty")], size_mm=size_mm).save(tmp_path / name, dpi)
    assert not (tmp_path / name).exists()
