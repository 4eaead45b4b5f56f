"""Eight simulated hours at 125 Hz: fusion against NeuroKit2's route to a breathing rate.

python -m benchmarks.fusion_speed

Each run has a process of its own. Times leave out imports; memory is the process's peak.
"""

import multiprocessing
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

RATE_HZ = 125
HOURS = 8
REPEATS = 3


def fusion() -> Callable[[np.ndarray], object]:
    from workstation import api
    from workstation.model import Channel, Role

    def run(samples: np.ndarray) -> object:
        recording = api.Recording("night", (Channel("ppg", Role.PPG, RATE_HZ, samples),))
        return api.analyze(recording, "fusion", window_s=32, hop_s=8)

    return run


def neurokit() -> Callable[[np.ndarray], object]:
    import neurokit2 as nk

    def run(samples: np.ndarray) -> object:
        peaks = nk.ppg_findpeaks(nk.ppg_clean(samples, RATE_HZ), RATE_HZ)["PPG_Peaks"]
        pulse_bpm = nk.signal_rate(peaks, RATE_HZ, desired_length=len(samples))
        breathing = nk.rsp_clean(nk.ecg_rsp(pulse_bpm, RATE_HZ), RATE_HZ)
        return nk.rsp_rate(breathing, sampling_rate=RATE_HZ)

    return run


def measure(route: Callable[[], Callable[[np.ndarray], object]], path: Path) -> tuple[float, ...]:
    """Return the seconds on the clock, the seconds of CPU, and the peak memory in MB."""
    run, samples = route(), np.load(path)
    run(samples[: 120 * RATE_HZ])
    began_s, began_cpu_s = time.perf_counter(), time.process_time()
    run(samples)
    times_s = time.perf_counter() - began_s, time.process_time() - began_cpu_s
    # Watching memory costs time, so it gets a run of its own.
    worker, process, peak = threading.Thread(target=run, args=(samples,)), psutil.Process(), 0
    worker.start()
    while worker.is_alive():
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.001)
    return *times_s, peak / 1e6


def main() -> None:
    from workstation.simulation import Scenario, simulate

    night = simulate(Scenario(breathing_variation=0.1), HOURS * 3600, RATE_HZ)
    found: dict[Callable, list[tuple[float, ...]]] = {fusion: [], neurokit: []}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "night.npy")
        np.save(path, night.channels[0].samples[:])
        for route in list(found) * REPEATS:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                found[route].append(pool.apply(measure, (route, path)))
    ours, theirs = (
        np.array([statistics.median(column) for column in zip(*runs, strict=True)])
        for runs in found.values()
    )
    print("| | Time, s | CPU, s | Peak memory, MB |\n|---|---|---|---|")
    for name, figures in (("fusion", ours), ("NeuroKit2", theirs), ("Ratio", ours / theirs)):
        print(f"| {name} |", " | ".join(f"{figure:.3g}" for figure in figures), "|")


if __name__ == "__main__":
    main()
