import os
import subprocess
import sys
import unicodedata
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest
from pypdf import PdfReader

from workstation import RESEARCH_NOTICE, api, storage
from workstation.model import Finding, Marker, Role
from workstation.report import write_report
from workstation.simulation import Scenario, simulate


def text_of(path):
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    return unicodedata.normalize("NFKC", text)  # ligatures, and radicals that stand for letters


@pytest.fixture
def recording():
    scenario = Scenario(breathing_bpm=18, dropouts=((100, 102),))
    simulated = simulate(scenario, 120, 50, (Role.PPG, Role.RESPIRATION))
    return replace(
        simulated,
        channels=tuple(replace(channel, region="left wrist") for channel in simulated.channels),
        subject_code="S-017",
        started_at=datetime(2026, 3, 4, 9, 30, tzinfo=timezone(timedelta(hours=-5))),
        markers=(Marker(65, "Sat up"),),
        findings=(Finding("fit", "strap-tension", "1", {}, "Position 2 is good."),),
    )


def test_a_session_is_reported_with_its_saved_analysis_and_no_display(recording, tmp_path):
    result = api.analyze(recording, "hht-correntropy", overrides={8: {"control_mode": 1}})
    storage.write_session(tmp_path / "s.h5", replace(recording, results=(result,)))
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "workstation", "report", "s.h5", "--output", "r.pdf"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    text = text_of(tmp_path / "r.pdf")
    for words in (
        "S-017",
        "2026-03-04 09:30:00 UTC-05:00",
        "Simulator",
        "left wrist",
        "Position 2 is good.",
        "18.0 /min",
        "75% 9 of 12 windows",
        "gap (3)",
        "1:05 Marker: Sat up",
        "1:40 to 1:42 Gap",
        "hht-correntropy 1,",
        "kernel_factor=1.0",
        "control_mode=1 at 0:08",
        "100% within 1/min",
        RESEARCH_NOTICE,
    ):
        assert words in text
    assert len(PdfReader(tmp_path / "r.pdf").pages[0].images) == 3


def test_peoples_text_stays_text_and_long_notes_run_on(qapp, recording, tmp_path):
    notes = "<img src='x'> $trend &amp; Заметки\n" + "".join(f"line {n}\n" for n in range(150))
    recording = replace(recording, subject_code="<b>Иванов</b>", notes=notes)
    assert write_report(tmp_path / "r.pdf", recording, api.analyze(recording)) == ""
    text, pages = text_of(tmp_path / "r.pdf"), len(PdfReader(tmp_path / "r.pdf").pages)
    for words in ("<b>Иванов</b>", "<img src='x'> $trend &amp; Заметки", "line 149"):
        assert words in text
    assert text.count(RESEARCH_NOTICE) == pages > 2


def test_chinese_is_printed(qapp, recording, tmp_path):
    from PySide6.QtGui import QFontDatabase

    if not QFontDatabase.families(QFontDatabase.WritingSystem.SimplifiedChinese):
        pytest.skip("no Chinese font is installed")
    recording = replace(recording, notes="呼吸频率")
    assert write_report(tmp_path / "r.pdf", recording, api.analyze(recording)) == ""
    assert "呼吸频率" in text_of(tmp_path / "r.pdf")


def test_a_recording_with_no_rate_says_so(qapp, tmp_path):
    recording = simulate(Scenario(movements=((0, 64),)), 64, 50)
    write_report(tmp_path / "r.pdf", recording, api.analyze(recording))
    assert "not measured no window could be trusted" in text_of(tmp_path / "r.pdf")


def test_the_output_must_be_named_as_a_pdf(breath, tmp_path):
    done = breath("report", tmp_path / "pulse.csv", "--output", tmp_path / "pulse.csv")
    assert (done.exit_code, "ends in .pdf" in done.stderr) == (2, True)
