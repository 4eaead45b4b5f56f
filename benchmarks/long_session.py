"""Simulated sessions of many hours, for the speed benchmarks."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from workstation import storage
from workstation.model import Marker
from workstation.simulation import Scenario, simulate

RATE_HZ = 125.0


def write_long_session(path: Path, hours: int) -> Path:
    """Up to eight different hours, with movement and markers; a longer session repeats them."""
    movements = tuple((start_s, start_s + 10.0) for start_s in range(500, 8 * 3600, 900))
    scenario = Scenario(breathing_variation=0.1, movements=movements)
    recording = simulate(scenario, min(hours, 8) * 3600, RATE_HZ)
    channel = recording.channels[0]
    samples = np.resize(channel.samples, round(hours * 3600 * RATE_HZ))
    markers = tuple(Marker(3600.0 * hour, f"Hour {hour}") for hour in range(1, hours))
    long = replace(recording, channels=(replace(channel, samples=samples),), markers=markers)
    storage.write_session(path, long)
    return path
