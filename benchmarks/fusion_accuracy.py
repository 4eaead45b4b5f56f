"""Fusion on the public recordings, each by networks that never saw that person.

python -m benchmarks.fusion_accuracy --data FOLDER [--tables NAME...]
"""

import argparse
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy

from training.fusion.held_out import held_out_result, held_out_run
from training.fusion.recordings import FOLDERS, columns_by_recording, set_of
from workstation.analysis.breaths import find_breaths
from workstation.model import PULSE_ROLES, Channel, Estimate, FloatArray, Reason, Recording

from .accuracy import NO_GUESS_BPM, Case, by_set, cases_in, print_table

Change = Callable[[Recording], Recording]
TITLES = ["Windows", "MAE, all", "Shown", "MAE", "Over 4 off"]


@dataclass(frozen=True)
class Scored:
    """A value for each reference window. `shown_bpm` is NaN where the rate is withheld."""

    true_bpm: FloatArray
    shown_bpm: FloatArray
    errors_bpm: FloatArray
    expected_bpm: FloatArray

    @classmethod
    def of(cls, cases: Iterable[Case], change: Change = lambda recording: recording) -> "Scored":
        rows = []
        for case in cases:
            found = {e.start_s: e for e in held_out_result(change(case.recording)).estimates}
            for span, true_bpm in zip(case.spans, case.reference_bpm, strict=True):
                each = found.get(span[0], Estimate(*span))
                error_bpm = abs((each.best_guess_bpm or NO_GUESS_BPM) - true_bpm)
                rows.append((true_bpm, each.rate_bpm, error_bpm, each.uncertainty_bpm))
        return cls(*np.array(rows, dtype=float).T)

    @classmethod
    def joined(cls, parts: Iterable["Scored"]) -> "Scored":
        return cls(*np.hstack([list(vars(part).values()) for part in parts]))

    @property
    def is_shown(self) -> np.ndarray:
        return np.isfinite(self.shown_bpm)

    def cells(self) -> list[str]:
        errors_bpm = self.errors_bpm[self.is_shown]
        return [
            str(len(self.true_bpm)),
            f"{self.errors_bpm.mean():.2f}",
            f"{self.is_shown.mean():.1%}",
            f"{errors_bpm.mean():.2f}",
            f"{np.mean(errors_bpm > 4):.1%}",
        ]

    def cells_of_extremes(self) -> list[str]:
        is_found = self.is_shown & (self.errors_bpm <= 2)
        parts = (
            self.errors_bpm[self.shown_bpm < 10] > 4,
            is_found[self.true_bpm < 10],
            is_found[self.true_bpm > 20],
        )
        return [f"{part.mean():.0%} of {len(part)}" if len(part) else "–" for part in parts]

    def calibration(self, chosen: np.ndarray) -> str:
        chosen = chosen & np.isfinite(self.expected_bpm)
        if chosen.sum() < 10:
            return "–"
        return f"{self.expected_bpm[chosen].mean():.2f} → {self.errors_bpm[chosen].mean():.2f}"


def print_sets(cases: dict[str, list[Case]], _: Path) -> None:
    scored: dict[str, Scored] = {}
    for folder, own in cases.items():
        sets = {name: Scored.of(group) for name, group in by_set(own, own).items()}
        scored |= sets
        scored[f"{folder}, pooled"] = Scored.joined(sets.values())
    print_table(
        "Every set",
        [*TITLES, "Slow and wrong", "Slow found", "Fast found"],
        ([name, *each.cells(), *each.cells_of_extremes()] for name, each in scored.items()),
        first="Set",
    )
    bands_bpm = ((0, 0.5), (0.5, 1), (1, np.inf))
    print_table(
        "Mean expected error → mean error, by expected error",
        ["Shown, under 0.5", "Shown, 0.5–1", "Shown, over 1", "All shown", "Withheld"],
        (
            [
                name,
                *(
                    s.calibration(s.is_shown & (low <= s.expected_bpm) & (s.expected_bpm < high))
                    for low, high in bands_bpm
                ),
                s.calibration(s.is_shown),
                s.calibration(~s.is_shown),
            ]
            for name, s in scored.items()
        ),
        first="Set",
    )


def print_fibrillation(cases: dict[str, list[Case]], data: Path) -> None:
    recordings = [case.recording for case in by_set(cases["ppg2"], cases["ppg2"])["af"]]
    found = [each for recording in recordings for each in held_out_result(recording).estimates]
    blamed = np.mean([each.reason in (Reason.MOVEMENT, Reason.NO_PULSE) for each in found])
    counted = np.mean([each.pulse_bpm is not None for each in found])
    print(
        f"\naf, {len(found)} windows: {blamed:.1%} movement or no pulse, {counted:.1%} have a pulse"
    )


def print_changes(heading: str, cases: list[Case], changes: dict[str, Change]) -> None:
    rows = ([name, *Scored.of(cases, change).cells()] for name, change in changes.items())
    print_table(heading, TITLES, rows, first="Input")


def print_channels(cases: dict[str, list[Case]], _: Path) -> None:
    def only(wanted: Callable[[Channel], bool]) -> Change:
        return lambda recording: replace(
            recording, channels=tuple(filter(wanted, recording.channels)), preferred_channel=""
        )

    changes = {f"ppg{n} alone": only(lambda c, n=n: c.name == f"ppg{n}") for n in range(1, 5)}
    changes["all four"] = only(lambda channel: channel.role in PULSE_ROLES)
    changes["all four and the accelerometer"] = only(lambda _: True)
    print_changes("reflective", by_set(cases["ppg2"], cases["ppg2"])["reflective"], changes)


def with_samples(make: Callable[[FloatArray, float], tuple[FloatArray, float]]) -> Change:
    def change(recording: Recording) -> Recording:
        channel = recording.channels[0]
        samples, rate_hz = make(channel.read(0, channel.grid_length), channel.rate_hz)
        return replace(recording, channels=(Channel(channel.name, channel.role, rate_hz, samples),))

    return change


def print_losses(cases: dict[str, list[Case]], _: Path) -> None:
    chance = np.random.default_rng(0)

    def lost(is_lost: Callable[[FloatArray], np.ndarray]) -> Change:
        return with_samples(
            lambda x, rate_hz: (np.where(is_lost(np.arange(len(x)) / rate_hz), np.nan, x), rate_hz)
        )

    def slowed(slow_hz: float) -> Change:
        def make(samples: FloatArray, rate_hz: float) -> tuple[FloatArray, float]:
            """Averaged over each new sample's time, as a MAX3010x does."""
            averaged = scipy.ndimage.uniform_filter1d(samples, round(rate_hz / slow_hz))
            places = np.arange(0, len(samples), rate_hz / slow_hz)
            return np.interp(places, np.arange(len(samples)), averaged), slow_hz

        return with_samples(make)

    changes = {
        "as recorded": lambda recording: recording,
        "0.3% of samples lost at random": lost(lambda t: chance.random(len(t)) < 0.003),
        "a 2 s gap every minute": lost(lambda t: (t + chance.uniform(0, 60)) % 60 < 2),
        **{f"{slow_hz:g} samples a second": slowed(slow_hz) for slow_hz in (25.0, 12.5, 10.0)},
    }
    print_changes("ppg with samples lost", cases["ppg"], changes)


def matched(found_s: FloatArray, true_s: FloatArray, spans: FloatArray) -> tuple[int, int, int]:
    """Return the marks within a quarter breath of a true one, all marks, and all true breaths."""

    def are_inside(times_s: FloatArray) -> np.ndarray:
        return np.any((spans[:, :1] <= times_s) & (times_s < spans[:, 1:]), axis=0)

    found_s, counted = found_s[are_inside(found_s)], are_inside(true_s)
    hits = np.abs(found_s[:, None] - true_s[counted]) <= np.gradient(true_s)[counted] / 4
    return min(hits.any(axis=0).sum(), hits.any(axis=1).sum()), len(found_s), counted.sum()


def print_breaths(cases: dict[str, list[Case]], data: Path) -> None:
    marked, counts = columns_by_recording(data / "ppg" / "breaths.csv", "time_s"), {}
    for case in cases["ppg"]:
        name, result = case.recording.name, held_out_result(case.recording)
        shown = [(e.start_s, e.end_s) for e in result.estimates if e.rate_bpm]
        spans = np.reshape([span for span in shown if span in case.spans], (-1, 2))
        run = held_out_run(name, result.settings)
        found_s, true_s = find_breaths(case.recording, result, run=run).times_s, marked[name][:, 0]
        delays_s = np.linspace(-0.5, 0.5, 41) * np.median(np.diff(true_s))
        best = max(matched(found_s - delay_s, true_s, spans) for delay_s in delays_s)
        counts[set_of(name)] = counts.get(set_of(name), 0) + np.array(best)
    counts["pooled"] = sum(counts.values())
    print_table(
        "Breath marks in shown windows, after one delay for each recording",
        ["Breaths", "Marks that are right", "Breaths found", "F1"],
        (
            [
                name,
                str(true),
                f"{hit / marks:.1%}",
                f"{hit / true:.1%}",
                f"{2 * hit / (marks + true):.3f}",
            ]
            for name, (hit, marks, true) in counts.items()
        ),
        first="Set",
    )


TABLES = {
    "sets": print_sets,
    "fibrillation": print_fibrillation,
    "channels": print_channels,
    "losses": print_losses,
    "breaths": print_breaths,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    data = os.environ.get("BREATH_DATA")
    parser.add_argument("--data", type=Path, default=data, required=not data)
    parser.add_argument("--tables", nargs="+", choices=list(TABLES), default=list(TABLES))
    options = parser.parse_args()
    cases = {folder: cases_in(options.data / folder) for folder in FOLDERS}
    for name in options.tables:
        TABLES[name](cases, options.data)


if __name__ == "__main__":
    main()
