import csv
import io
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.plugin_files import MEAN, install
from workstation.simulation import Scenario, simulate

CONTRACT = "recording,method,start_s,end_s,rate_bpm,best_guess_bpm,uncertainty_bpm,pulse_bpm,reason"


def write_pulse(path, samples=None, rate_bpm=16):
    if samples is None:
        samples = simulate(Scenario(breathing_bpm=rate_bpm), 64, 50).channels[0].samples
    path.parent.mkdir(exist_ok=True)
    table = np.column_stack([np.arange(len(samples)) / 50, samples])
    np.savetxt(path, table, "%.5f", ",", header="time_s,ppg", comments="")
    return path


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def pulse_file(tmp_path):
    return write_pulse(tmp_path / "pulse.csv.gz")


def test_the_table_follows_the_contract(breath, pulse_file):
    done = breath("analyze", pulse_file, "--output", "-")
    assert done.exit_code == 0
    assert done.stdout.startswith(CONTRACT)
    table = rows(done.stdout)
    assert {(row["recording"], row["method"], row["reason"]) for row in table} == {
        ("pulse", "fusion", "")
    }
    assert [row["start_s"] for row in table] == ["0", "8", "16", "24", "32"]
    assert [float(row["rate_bpm"]) for row in table] == pytest.approx([16] * 5, abs=0.5)


def test_the_summary_names_the_rate_and_the_limits_of_the_tool(breath, pulse_file):
    summary = breath(
        "analyze", pulse_file, "--method", "hht-correntropy", "--exclude", "0:1"
    ).stdout
    for words in ("16.0/min", "4 of 5 windows", "1: excluded", "Manual", "not an apnoea alarm"):
        assert words in summary


@pytest.mark.parametrize(
    ("samples", "flags", "cause"),
    [
        (np.empty(0), (), "pulse.csv"),
        (np.sin(np.arange(500.0)), (), "too short"),
        (np.full(3200, 7.0), (), "is flat"),
        (np.full(3200, np.nan), (), "no numbers"),
        (None, ("--method", "nothing"), "no rate method called 'nothing'"),
        (None, ("--method", "hht-correntropy", "--set", "kernel_factor=0"), "from 0.1 to 20"),
        (None, ("--set", "colour=red"), "no parameter 'colour'"),
        (None, ("--set", "band"), "KEY=VALUE"),
        (None, ("--window", "2"), "window of 2 s"),
        (None, ("--hop", "0"), "hop cannot be 0"),
        (None, ("--hop", "nan"), "hop cannot be nan"),
        (None, ("--method", "accelerometer-ica"), "needs accel_x"),
        (None, ("--channel", "ecg"), "no channel 'ecg'"),
        (None, ("--output", "absent/out.csv"), "Cannot write"),
    ],
)
def test_bad_input_gets_one_sentence_and_status_2(breath, tmp_path, samples, flags, cause):
    done = breath("analyze", write_pulse(tmp_path / "pulse.csv", samples), *flags)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert "unexpected" not in done.stderr


def test_an_input_or_an_earlier_table_is_never_lost(breath, pulse_file, tmp_path):
    before, table = pulse_file.read_bytes(), tmp_path / "table.csv"
    table.write_text("earlier")
    assert breath("analyze", pulse_file, "--output", pulse_file).exit_code == 2
    assert breath("analyze", tmp_path / "absent.csv", "--output", table).exit_code == 2
    assert (pulse_file.read_bytes(), table.read_text()) == (before, "earlier")


def test_a_batch_reports_a_bad_file_and_goes_on_in_one_or_several_processes(breath, tmp_path):
    folder = tmp_path / "study"
    for name, rate_bpm in (("=a.csv", 12), ("c.csv", 20)):
        write_pulse(folder / name, rate_bpm=rate_bpm)
    (folder / "b.csv").write_text("")
    alone, together = (breath("analyze", folder, "--output", "-", "--jobs", n) for n in (1, 2))
    assert (alone.exit_code, together.exit_code, together.stdout) == (1, 1, alone.stdout)
    assert "b.csv" in together.stderr
    found = {row["recording"]: float(row["rate_bpm"]) for row in rows(alone.stdout)}
    assert found == pytest.approx({"'=a": 12, "c": 20}, abs=0.5)


def test_files_of_one_name_keep_their_rows_apart(breath, tmp_path):
    paths = [write_pulse(tmp_path / person / "ppg.csv") for person in "ab"]
    table = rows(breath("analyze", *paths, "--output", "-").stdout)
    assert {row["recording"] for row in table} == set(map(str, paths))


def test_a_file_that_kills_its_process_fails_alone(breath, breath_home, tmp_path):
    install(
        breath_home, "mean", MEAN.replace('raise RuntimeError("unlucky")', "import os; os._exit(9)")
    )
    write_pulse(tmp_path / "study/a.csv", np.append(13, np.ones(3199)))
    write_pulse(tmp_path / "study/b.csv")
    done = breath("analyze", tmp_path / "study", "--method", "mean", "--jobs", 2, "--output", "-")
    assert done.exit_code == 1
    assert "a.csv died" in done.stderr
    assert {row["recording"] for row in rows(done.stdout)} == {"b"}


def test_a_mistyped_command_is_not_taken_for_a_file(breath):
    done = breath("analyse")
    assert (done.exit_code, done.stderr) == (
        2,
        "Error: 'analyse' is no command or file; try 'analyze'.\n",
    )


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["analyze", "{}"], "PySide6"),
        (["info", "{}"], "PySide6"),
        (["methods"], "PySide6"),
        (["--help"], "numpy"),
    ],
)
def test_commands_do_not_import_what_they_do_not_need(pulse_file, arguments, unwanted):
    command = [sys.executable, "-v", "-m", "workstation"]
    command += [argument.format(pulse_file) for argument in arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"DISPLAY": ""})
    assert done.returncode == 0
    assert "import 'click'" in done.stderr
    assert f"import '{unwanted}'" not in done.stderr
