"""How long a night's recording takes to export and to read, beside pandas on the same file.

python -m benchmarks.reading [--hours 8]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from workstation.formats import read_recording
from workstation.formats.exporting import export_samples
from workstation.model import Role
from workstation.simulation import simulate

RATE_HZ = 125.0


def cpu_s(work: Callable[[], object]) -> float:
    started_s = time.process_time()
    work()
    return time.process_time() - started_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=8.0)
    hours = parser.parse_args().hours
    minute = simulate(None, 60, RATE_HZ, (Role.RED, Role.IR))
    repeats = round(60 * hours)
    channels = [
        replace(each, samples=np.tile(each.samples[:], repeats)) for each in minute.channels
    ]
    recording = replace(minute, channels=tuple(channels))
    print(f"{hours:g} simulated hours of two channels at {RATE_HZ:g} Hz; processor time")
    with tempfile.TemporaryDirectory() as folder:
        table, edf = Path(folder) / "night.csv", Path(folder) / "night.edf"
        print(f"Export CSV   {cpu_s(lambda: export_samples(table, recording)):5.1f} s")
        print(f"Export EDF+  {cpu_s(lambda: export_samples(edf, recording)):5.1f} s")
        ours_s, peer_s = cpu_s(lambda: read_recording(table)), cpu_s(lambda: pd.read_csv(table))
        print(f"Read CSV     {ours_s:5.1f} s, {ours_s / peer_s:.1f} × a bare pandas.read_csv")
        print(f"Open EDF+    {cpu_s(lambda: read_recording(edf)):5.1f} s")


if __name__ == "__main__":
    main()
