"""Does fusion stay silent without breathing, find every rate, and follow a step?

python -m benchmarks.fusion_robustness --data FOLDER

All but the last table are simulated, by other code than made the method's training examples.
"""

import argparse
import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal as scipy_signal

from workstation import api
from workstation.model import Channel, Estimate, Recording, Role
from workstation.simulation import Scenario, Simulator, simulate

SAMPLE_RATES_HZ = (25.0, 60.0, 125.0, 250.0, 1000.0)
RATES_BPM = (5, 6, 8, 10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 55)
STILL = Scenario(amplitude_modulation=0, baseline_modulation=0, interval_modulation=0)
MODULATIONS = {
    "all three": {"amplitude": 0.1, "baseline": 0.15, "interval": 0.04},
    "amplitude only": {"amplitude": 0.15},
    "baseline only": {"baseline": 0.2},
    "interval only": {"interval": 0.05},
}
SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "two Gaussians": lambda phase: (
        np.exp(-0.5 * ((phase % 1 - 0.25) / 0.08) ** 2)
        + 0.4 * np.exp(-0.5 * ((phase % 1 - 0.55) / 0.1) ** 2)
    ),
    "three harmonics": lambda phase: sum(
        size * np.sin(2 * np.pi * order * phase + shift)
        for order, size, shift in ((1, 0.45, 0), (2, 0.2, 0.8), (3, 0.08, 1.4))
    ),
    "sine": lambda phase: 0.5 * np.sin(2 * np.pi * phase),
}


def estimates_of(samples: np.ndarray, rate_hz: float, **options: float) -> tuple[Estimate, ...]:
    recording = Recording("simulated", (Channel("ppg", Role.PPG, rate_hz, samples),))
    return api.analyze(recording, "fusion", **options).estimates


def pulse_wave(
    shape: str, seed: int, rate_hz: float, breathing_bpm: float, **depths: float
) -> np.ndarray:
    """Two minutes of pulse with chance variation and drift; every other seed is upside down."""
    chance = np.random.default_rng(seed)
    pulse_bpm = max(chance.uniform(55, 100), breathing_bpm * chance.uniform(2.3, 3))
    if shape == "simulator":
        sizes = {f"{name}_modulation": depth for name, depth in depths.items()}
        scenario = replace(STILL, breathing_bpm=breathing_bpm, pulse_bpm=pulse_bpm, seed=seed)
        samples = simulate(replace(scenario, **sizes), 120, rate_hz).channels[0].samples
        return np.asarray(samples) * (-1) ** seed
    times_s = np.arange(round(120 * rate_hz)) / rate_hz
    breath = np.sin(2 * np.pi * (breathing_bpm / 60 * times_s + chance.random()))
    cycles = np.cumsum(1 + depths.get("interval", 0) * breath) * pulse_bpm / 60 / rate_hz
    jitter, memory = depths.get("jitter", 0.01), depths.get("memory", 0)
    lengths, heights = 1 + jitter * scipy_signal.lfilter(
        [np.sqrt(1 - memory**2)], [1, -memory], chance.normal(size=(2, 500))
    )
    phase = np.interp(cycles, np.cumsum(lengths) - 2, np.arange(500))
    wave = SHAPES[shape](phase) * heights[phase.astype(int)]
    wave *= 1 + depths.get("amplitude", 0) * breath
    wave += depths.get("baseline", 0) * breath + 0.02 * chance.normal(size=len(wave))
    wave += 0.3 * np.sin(2 * np.pi * chance.uniform(0.005, 0.03) * times_s)
    wave += 0.02 * np.cumsum(chance.normal(size=len(wave))) / np.sqrt(rate_hz)
    return wave * (-1) ** seed


def vascular(chance: np.random.Generator, size: float, variation: float) -> dict[str, float]:
    rate_bpm = chance.uniform(4.8, 7.2)
    return {"vascular_wave": size, "vascular_bpm": rate_bpm, "vascular_variation": variation}


def controls(seed: int, rate_hz: float) -> dict[str, np.ndarray]:
    chance = np.random.default_rng(seed)
    times_s = np.arange(round(120 * rate_hz)) / rate_hz
    shape = list(SHAPES)[seed % len(SHAPES)]

    def simulated(**changes: object) -> np.ndarray:
        scenario = replace(STILL, pulse_bpm=chance.uniform(55, 120), seed=seed, **changes)
        return np.asarray(simulate(scenario, 120, rate_hz).channels[0].samples)

    return {
        "white noise": chance.normal(size=len(times_s)),
        "random walk": np.cumsum(chance.normal(size=len(times_s))),
        # A recording that is flat throughout is refused before any window is tried.
        "flat line": np.append(0.0, np.ones(len(times_s))),
        "pure sine, 0.1 to 3 Hz": np.sin(2 * np.pi * chance.uniform(0.1, 3) * times_s),
        "movement alone": simulated(movements=((0, 120),)),
        "pulse without variation": simulated(interval_variation=0, amplitude_variation=0, noise=0),
        "pulse, 1% variation": simulated(),
        "pulse, 3% variation": pulse_wave(shape, seed, rate_hz, 0, jitter=0.03),
        "pulse, 5% variation": simulated(interval_variation=0.05, amplitude_variation=0.05),
        "pulse, 3% lingering variation": pulse_wave(
            shape, seed, rate_hz, 0, jitter=0.03, memory=0.7
        ),
        "fibrillation": simulated(interval_variation=0.2, amplitude_variation=0.15),
        "frequent early beats": simulated(early_beats=0.25),
        "pulse with a wandering vascular wave": simulated(**vascular(chance, 1.0, 0.25)),
        "pulse with a steady vascular wave": simulated(**vascular(chance, 1.0, 0.0)),
    }


def shown_share(estimates: Iterable[Estimate]) -> float:
    return float(np.mean([estimate.rate_bpm is not None for estimate in estimates]))


def print_controls(window_s: float) -> None:
    found: dict[str, list[Estimate]] = {}
    for seed, rate_hz in zip(range(40), itertools.cycle(SAMPLE_RATES_HZ[:4])):
        for name, samples in controls(seed, rate_hz).items():
            found.setdefault(name, []).extend(estimates_of(samples, rate_hz, window_s=window_s))
    print("\n| No breathing in | Windows | Shown | Usual reason |\n|---|---|---|---|")
    for name, estimates in found.items():
        reason = Counter(estimate.reason for estimate in estimates).most_common(1)[0][0]
        print(f"| {name} | {len(estimates)} | {shown_share(estimates):.1%} | {reason} |")


def print_rates(window_s: float) -> None:
    print("\n| Modulation | Windows | Shown | Shown within 1/min | Worst | Shown under 80% at |")
    print("|---|---|---|---|---|---|")
    seeds = itertools.count()
    for name, depths in MODULATIONS.items():
        found: dict[int, list[Estimate]] = {rate_bpm: [] for rate_bpm in RATES_BPM}
        for rate_bpm, shape in itertools.product(RATES_BPM, ("simulator", *SHAPES)):
            seed = next(seeds)
            rate_hz = SAMPLE_RATES_HZ[seed % len(SAMPLE_RATES_HZ)]
            samples = pulse_wave(shape, seed, rate_hz, rate_bpm, **depths)
            found[rate_bpm] += estimates_of(samples, rate_hz, window_s=window_s)
        every = list(itertools.chain(*found.values()))
        errors_bpm = np.array(
            [abs(each.rate_bpm - rate) for rate in found for each in found[rate] if each.rate_bpm]
        )
        weak = ", ".join(str(rate) for rate in found if shown_share(found[rate]) < 0.8) or "none"
        print(
            f"| {name} | {len(every)} | {shown_share(every):.1%} | {np.mean(errors_bpm <= 1):.1%} "
            f"| {errors_bpm.max():.1f} | {weak} |"
        )


def print_rivals(window_s: float) -> None:
    print("\n| Vascular wave | Times as strong | Windows | Shown within 1/min | Shown over 4 off |")
    print("|---|---|---|---|---|")
    for (kind, variation), size in itertools.product(
        {"wandering": 0.25, "steady": 0.0}.items(), (1, 2, 3)
    ):
        errors_bpm = []
        for seed in range(40):
            chance = np.random.default_rng(seed)
            rate_bpm, rate_hz = chance.uniform(11, 30), SAMPLE_RATES_HZ[seed % 4]
            pulse_bpm = max(chance.uniform(55, 100), 2.4 * rate_bpm)
            scenario = Scenario(rate_bpm, pulse_bpm, seed=seed, **vascular(chance, size, variation))
            samples = simulate(scenario, 120, rate_hz).channels[0].samples
            found = estimates_of(samples, rate_hz, window_s=window_s)
            errors_bpm += (abs((each.rate_bpm or np.nan) - rate_bpm) for each in found)
        right, wrong = np.mean(np.less_equal(errors_bpm, 1)), np.mean(np.greater(errors_bpm, 4))
        print(f"| {kind} | {size} | {len(errors_bpm)} | {right:.1%} | {wrong:.1%} |")


def settling_s(
    before: Scenario, after: Scenario, window_s: float, wanted_bpm: float | None
) -> float:
    """Return how long after a change every window shows `wanted_bpm`, or for None, no rate."""
    simulator = Simulator(before, 125.0)
    first = simulator.take(125 * 150, [Role.PPG])
    simulator.scenario = after
    samples = np.concatenate([first, simulator.take(125 * 150, [Role.PPG])])[:, 0]
    wrong_s = [
        each.end_s
        for each in estimates_of(samples, 125.0, window_s=window_s, hop_s=1)
        if (abs((each.rate_bpm or 0) - wanted_bpm) > 1 if wanted_bpm else each.rate_bpm)
    ]
    return max(wrong_s, default=0.0) + 1 - 150


def print_steps() -> None:
    print("\n| Window, s | 12 to 24, s | 24 to 12, s | Breathing stops, s |\n|---|---|---|---|")
    for window_s in (16, 32, 60, 120):
        delays_s = []
        for seed in range(5):
            slow, fast = (Scenario(breathing_bpm=rate_bpm, seed=seed) for rate_bpm in (12, 24))
            changes = ((slow, fast, 24), (fast, slow, 12), (slow, STILL, None))
            delays_s.append([settling_s(*pair, window_s, wanted) for *pair, wanted in changes])
        print(f"| {window_s} |", " | ".join(f"{s:.0f}" for s in np.max(delays_s, axis=0)), "|")


def print_contact(folder: Path) -> None:
    for name, window_s in (("saturated", 32), ("breath_hold", 32), ("breath_hold", 16)):
        infrared = np.loadtxt(folder / f"{name}.csv", delimiter=",", usecols=1)
        print(f"\n{name}.csv, infrared, {window_s} s windows")
        for each in estimates_of(infrared, 25.0, window_s=window_s, hop_s=window_s / 4):
            print(
                f"  {each.start_s:3.0f}–{each.end_s:3.0f} s:", each.reason or f"{each.rate_bpm:.1f}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("BREATH_DATA"))
    parser.add_argument(
        "--window", type=float, default=32.0, help="for the first three tables, in s"
    )
    arguments = parser.parse_args()
    print_controls(arguments.window)
    print_rates(arguments.window)
    print_rivals(arguments.window)
    print_steps()
    if arguments.data:
        print_contact(arguments.data / "contact")


if __name__ == "__main__":
    main()
