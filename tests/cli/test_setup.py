import configparser
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from workstation.cli.launcher import desktop_entry
from workstation.gui import system

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="about Linux's displays and packages"
)

RUN = Path(__file__).parents[2] / "run.py"


def without_display(*command, **added):
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in names} | added
    return subprocess.run(
        [sys.executable, *command], capture_output=True, text=True, env=environment
    )


@pytest.mark.parametrize("command", [("-S", RUN), ("-m", "workstation")])
def test_with_no_display_it_points_to_the_command_line(command):
    done = without_display(*command)
    assert (done.returncode, done.stderr) == (2, f"Error: {system.NO_DISPLAY}\n")


def test_a_display_that_qt_cannot_use_gives_a_sentence_and_no_abort():
    done = without_display("-m", "workstation", QT_QPA_PLATFORM="offscreen-that-is-not")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "breath analyze" in done.stderr


@pytest.mark.parametrize(
    ("tool", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y absent1"),
        ("pacman", "sudo pacman -S --needed --noconfirm absent"),
        ("dnf", "sudo dnf install -y 'libabsent.so.1()(64bit)'"),
    ],
)
def test_a_missing_library_comes_with_the_exact_command(monkeypatch, tmp_path, tool, command):
    for table in (system._QT_LIBRARIES, system._PACKAGES):
        monkeypatch.setitem(table, "libabsent.so.1", ("absent1", "absent"))
    (tmp_path / tool).touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    assert system.library_problem(on_screen=False).endswith(f"(libabsent.so.1); run: {command}")


def test_as_root_a_missing_library_is_installed(monkeypatch, tmp_path, capfd):
    for table in (system._QT_LIBRARIES, system._PACKAGES):
        monkeypatch.setitem(table, "libabsent.so.1", ("absent1", "absent"))
    (tmp_path / "apt-get").write_text('#!/bin/sh\necho "asked to $*"\n')
    (tmp_path / "apt-get").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    system.install_libraries(on_screen=False)
    assert (
        "asked to install -y absent1 fontconfig fonts-dejavu-core fonts-wqy"
        in capfd.readouterr().err
    )


def test_the_launcher_is_added_runs_and_is_removed(breath, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert breath("launcher").exit_code == 0
    path, entry = (
        tmp_path / "applications/breath-workstation.desktop",
        configparser.RawConfigParser(),
    )
    entry.read(path)
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    command = shlex.split(entry["Desktop Entry"]["Exec"].replace("%f", "--version"))
    assert "Breath Workstation" in subprocess.check_output(command, text=True)
    assert breath("launcher", "--remove").exit_code == 0
    assert not path.exists()


def test_the_launcher_escapes_its_path():
    assert r'Exec="/a b/\\$x/100%%/python" -m' in desktop_entry("/a b/$x/100%/python")
