"""The public recordings with marked breaths, and their division into folds by patient."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.formats import read_recording
from workstation.model import Channel, FloatArray, InputError, Role, Signal

# BIDMC records that come from one patient.
_SAME_PATIENT = (range(6, 10), range(20, 24), range(38, 40))


@dataclass(frozen=True, eq=False)
class Marked:
    """`reference` has a row for each window whose breaths can be trusted: start, end and rate."""

    name: str
    signal: Signal
    breaths_s: FloatArray
    reference: FloatArray


def patient_of(name: str) -> str:
    """Return the name of the first recording of the same person."""
    for numbers in _SAME_PATIENT:
        if name in (f"bidmc_{number:02}" for number in numbers):
            return f"bidmc_{numbers[0]:02}"
    return name


def pulse_signal(samples: FloatArray, rate_hz: float) -> Signal:
    return Signal(samples, 0, Channel("ppg", Role.PPG, rate_hz, samples))


def read_marked(data: Path) -> list[Marked]:
    """Read `data`/ppg: a NAME.csv.gz for each recording, breaths.csv and reference.csv."""
    folder = data / "ppg"
    if not (folder / "reference.csv").is_file():
        raise InputError(f"{folder} has no reference.csv; give the data folder with --data.")
    breaths = _columns(folder / "breaths.csv", "time_s")
    references = _columns(folder / "reference.csv", "start_s", "end_s", "rate_bpm")
    recordings = []
    for name in sorted(references):
        channel = read_recording(folder / f"{name}.csv.gz").channel(Role.PPG)
        signal = pulse_signal(channel.read(0, channel.grid_length), channel.rate_hz)
        recordings.append(Marked(name, signal, breaths[name][:, 0], references[name]))
    return recordings


def folds_of(recordings: list[Marked], count: int) -> dict[str, int]:
    """Return each patient's fold. Patients are dealt out in turn, so every set is in each."""
    patients = sorted({patient_of(recording.name) for recording in recordings})
    return {patient: index % count for index, patient in enumerate(patients)}


def _columns(path: Path, *names: str) -> dict[str, FloatArray]:
    rows = defaultdict(list)
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            rows[row["recording"]].append([float(row[name]) for name in names])
    return {recording: np.array(values) for recording, values in rows.items()}
