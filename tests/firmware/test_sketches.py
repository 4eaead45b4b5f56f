"""The real sketches, compiled for an Uno and run in simavr, with the UART on a pseudo-terminal."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.acquisition.device import PATIENCE_S, Device, wait_until
from workstation import api
from workstation.acquisition.detect import detect
from workstation.folders import resource_path
from workstation.model import Polarity, Role
from workstation.protocols import TextDecoder
from workstation.simulation import Scenario, simulate
from workstation.storage import open_session

ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
LIBRARY = resource_path("firmware/BreathLink")
SKETCHES = {
    "Max30102": ("MAX30102", [Role.RED, Role.IR], Polarity.FALLING),
    "AnalogPulse": ("Analogue pulse sensor", [Role.PPG], Polarity.RISING),
}
BREATHING_BPM, PULSE_BPM = 18, 78
RESET_AT_S, DURATION_S, WINDOW_S = 3, 22, 16

pytestmark = pytest.mark.skipif(
    not (ARDUINO.is_dir() and shutil.which("cc") and Path("/usr/include/simavr").is_dir()),
    reason="needs Debian's arduino-core-avr, libsimavr-dev, libelf-dev and gcc",
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with each sketch's binary, the simulated board and the wave that it plays."""
    folder = tmp_path_factory.mktemp("firmware")
    core, wire = ARDUINO / "cores/arduino", ARDUINO / "libraries/Wire/src"
    uno = ["avr-gcc", "-mmcu=atmega328p", "-DF_CPU=16000000L", "-DDECIMAL_DIG=9", "-Os"]
    uno += ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections", "-std=gnu++11"]
    uno += [f"-I{path}" for path in (core, wire, ARDUINO / "variants/standard", LIBRARY)]
    parts = "wiring.c wiring_analog.c wiring_digital.c hooks.c main.cpp Print.cpp abi.cpp"
    sources = [core / name for name in f"{parts} HardwareSerial.cpp HardwareSerial0.cpp".split()]
    sources += [wire / "Wire.cpp", wire / "utility/twi.c"]
    subprocess.run([*uno, "-w", "-c", *sources], cwd=folder, check=True)
    for name in SKETCHES:
        sketch = ["-Wall", "-x", "c++", LIBRARY / "examples" / name / f"{name}.ino"]
        subprocess.run([*uno, *folder.glob("*.o"), *sketch, "-o", folder / name], check=True)
    board = Path(__file__).with_name("board.c")
    subprocess.run(["cc", "-O1", board, "-lsimavr", "-o", folder / "board"], check=True)
    person = Scenario(BREATHING_BPM, PULSE_BPM)
    ppg, red, ir = (
        one.samples for one in simulate(person, 30, 1000, (Role.PPG, Role.RED, Role.IR)).channels
    )
    millivolts = 1500 + 2000 * (ppg - ppg.min()) / np.ptp(ppg)
    np.column_stack([millivolts, red, ir]).astype(np.uint32).tofile(folder / "wave")
    return folder


def run_board(built, name, length_s, **events_s):
    """Return what the UART sends in each millisecond."""
    events = [f"{event[0]}{round(1000 * at_s)}" for event, at_s in events_s.items()]
    command = [built / "board", built / name, built / "wave", str(1000 * length_s), *events]
    return subprocess.check_output(command).split(b"\0")


@contextmanager
def on_a_port(sent, link):
    """Play it at the board's own pace, which simavr itself cannot keep on a busy computer."""
    device = Device(link)
    try:
        yield device, lambda: device.stream(lambda ms: b"".join(sent[ms : ms + 1]), 1000)
    finally:
        device.unplug()


def detect_and_record(built, name, folder):
    sent, session = run_board(built, name, DURATION_S + 2, reset=RESET_AT_S), folder / "s.h5"
    with on_a_port(sent, folder / "one") as (device, power_up):
        command = ["record", "--port", device.port, "--output", session, "--duration", DURATION_S]
        with subprocess.Popen([sys.executable, "-m", "workstation", *map(str, command)]) as breath:
            wait_until(session.exists)
            power_up()
            with on_a_port(sent[1000 * RESET_AT_S + 123 :], folder / "two") as (other, go_on):
                go_on()
                found = detect(other.port)
            assert breath.wait(PATIENCE_S) == 0
    return found, open_session(session)


def test_each_sketch_is_detected_and_recorded_through_a_reset(built, tmp_path_factory):
    with ThreadPoolExecutor() as pool:  # they run in real time
        runs = {
            name: pool.submit(detect_and_record, built, name, tmp_path_factory.mktemp(name))
            for name in SKETCHES
        }
    for name, (title, roles, polarity) in SKETCHES.items():
        found, recording = runs[name].result()
        assert found.summary.startswith(f"{title} at 115200 baud: {', '.join(roles)};")
        assert recording.device.startswith(title)
        assert [(one.role, one.polarity) for one in recording.channels] == [
            (role, polarity) for role in roles
        ]
        assert recording.channels[0].rate_hz == pytest.approx(100, rel=0.02)
        assert [gap.reason for gap in recording.gaps] == ["the sensor restarted"]
        last = api.analyze(recording, window_s=WINDOW_S, hop_s=1).estimates[-1]
        assert last.rate_bpm == pytest.approx(BREATHING_BPM, abs=1)
        assert last.pulse_bpm == pytest.approx(PULSE_BPM, abs=2)


def test_a_loose_chip_is_named_and_taken_up_again_with_true_pairs(built):
    sent, decoder = run_board(built, "Max30102", 3, unplug=1, plug=1.7), TextDecoder()
    before = decoder.feed(b"".join(sent[:1500]))
    assert "check its wiring" in decoder.condition
    after = decoder.feed(b"".join(sent[1500:]))
    assert (decoder.condition, decoder.damaged) == ("", 0)
    played = np.fromfile(built / "wave", np.uint32).reshape(-1, 3)[:, 1:]
    for rows in (before, after):
        assert [row[0] for row in rows[:80]] == list(range(80))
        assert {row[1:] for row in rows} <= set(map(tuple, played.tolist()))
