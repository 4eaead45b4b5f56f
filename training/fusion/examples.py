"""Training examples: runs of frames with their true rates, from real and made-up pulse waves."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from workstation.dsp.beats import find_beats
from workstation.model import FloatArray, Signal
from workstation_plugins.fusion.evidence import MAX_FRAME_S, RATES_BPM
from workstation_plugins.fusion.frames import read_frames
from workstation_plugins.fusion.network import LAG_S, QUARTERS

from .recordings import Marked, patient_of, pulse_signal
from .synthetic import Chance, disturbances, high_passed, made_up_person

_SPEEDS = (0.65, 2.0)
_PULSE_LIMITS_BPM = (42.0, 195.0)
_MADE_UP_S = 120.0


@dataclass(frozen=True, eq=False)
class Run:
    """Frames `LAG_S` apart. `rates_bpm` is (frame, part). NaN is an unknown truth."""

    evidence: FloatArray
    rates_bpm: FloatArray
    breathing: FloatArray


@dataclass(frozen=True, eq=False)
class Examples:
    """`real` and `shuffled` are by patient, so that a fold can leave out all that came from one."""

    real: dict[str, list[Run]]
    shuffled: dict[str, list[Run]]
    breathing: list[Run]
    breathless: list[Run]

    @classmethod
    def of(cls, recordings: list[Marked], chance: Chance, made_up_count: int = 6000) -> "Examples":
        real: dict[str, list[Run]] = defaultdict(list)
        shuffled: dict[str, list[Run]] = defaultdict(list)
        for recording in recordings:
            patient = patient_of(recording.name)
            real[patient] += (real_run(recording, chance, copy % 4 == 0) for copy in range(20))
            shuffled[patient] += (shuffled_run(recording, chance) for _ in range(6))
        breathing = [made_up_run(chance, True) for _ in range(made_up_count * 2 // 3)]
        breathless = [made_up_run(chance, False) for _ in range(made_up_count // 3)]
        return cls(real, shuffled, breathing, breathless)


def real_run(recording: Marked, chance: Chance, at_own_speed: bool) -> Run:
    """Return the recording, perhaps played faster or slower so that it shows other rates."""
    speed = 1.0 if at_own_speed else _any_speed(recording.signal, chance)
    samples, rate_hz = recording.signal.samples, recording.signal.rate_hz * speed
    if chance.random() < 0.3:
        height = np.median(find_beats(recording.signal.between(0, 120)).amplitudes)
        samples = samples + 0.6 * height * disturbances(chance, np.arange(len(samples)) / rate_hz)
    if chance.random() < 0.3:
        samples = high_passed(chance, samples, rate_hz)
    signal = pulse_signal(samples, rate_hz)
    frame_s = _any_frame_s(chance)
    ends_s = np.arange(frame_s + chance.uniform(0, LAG_S), signal.end_s, LAG_S)
    breaths_s = recording.breaths_s / speed
    rates_bpm = _mean_rates_bpm(breaths_s, np.arange(len(breaths_s)), ends_s, frame_s)
    # The reference counts whole breaths only, and so must the estimate that is compared with it.
    first, stop = np.searchsorted(breaths_s, [ends_s - frame_s, ends_s])
    whole = stop - first >= 3
    spans_s = breaths_s[stop[whole] - 1] - breaths_s[first[whole]]
    rates_bpm[whole, 0] = 60 * (stop - first - 1)[whole] / spans_s
    moments_s = speed * (ends_s[:, None] - frame_s * np.linspace(0.05, 0.95, 10))[..., None]
    starts_s, stops_s, _ = recording.reference.T
    trusted = np.any((starts_s <= moments_s) & (moments_s <= stops_s), axis=2).all(axis=1)
    rates_bpm[~trusted] = np.nan
    return _run(signal, ends_s, frame_s, rates_bpm, np.where(trusted, 1.0, np.nan))


def shuffled_run(recording: Marked, chance: Chance) -> Run:
    """Return a real pulse with its beats shuffled: natural variation, but no breathing."""
    start_s = chance.uniform(0, recording.signal.end_s - _MADE_UP_S)
    part = recording.signal.between(start_s, start_s + _MADE_UP_S)
    cuts = np.round((find_beats(part).times_s - 0.2 - part.start_s) * part.rate_hz).astype(int)
    cuts = np.unique(np.maximum(cuts, 0))
    feet = part.samples[cuts]
    drift = ndimage.gaussian_filter1d(feet, 12, mode="nearest")
    cycles = np.split(part.samples - np.interp(np.arange(len(part.samples)), cuts, feet), cuts)[
        1:-1
    ]
    order = chance.permutation(len(cycles))
    samples = np.concatenate([cycles[index] for index in order])
    new_cuts = np.cumsum([len(cycles[index]) for index in order])
    samples += np.interp(np.arange(len(samples)), new_cuts, drift[1:] + (feet - drift)[order + 1])
    signal, frame_s = pulse_signal(samples, part.rate_hz), _any_frame_s(chance)
    ends_s = np.arange(frame_s, signal.end_s, LAG_S)
    return _run(
        signal, ends_s, frame_s, np.full((len(ends_s), QUARTERS + 1), np.nan), np.zeros(len(ends_s))
    )


def made_up_run(chance: Chance, breathes: bool) -> Run:
    person = made_up_person(chance, _MADE_UP_S, breathes)
    signal, frame_s = pulse_signal(person.samples, person.rate_hz), _any_frame_s(chance)
    ends_s = np.arange(frame_s, _MADE_UP_S + 1, LAG_S)
    rates_bpm = _mean_rates_bpm(signal.times_s, person.breaths, ends_s, frame_s)
    shares = _mean_rates_bpm(
        signal.times_s, np.cumsum(person.breathing) / person.rate_hz / 60, ends_s, frame_s
    )
    # Once the later half of a frame is without breathing, its rate is out of date.
    breathing = np.select(
        [shares[:, 0] > 0.8, shares[:, -2:].mean(axis=1) < 0.1], [1.0, 0.0], np.nan
    )
    rates_bpm[breathing != 1] = np.nan
    return _run(signal, ends_s, frame_s, rates_bpm, breathing)


def _run(
    signal: Signal, ends_s: FloatArray, frame_s: float, rates_bpm: FloatArray, breathing: FloatArray
) -> Run:
    rates_bpm[(rates_bpm < RATES_BPM[0]) | (rates_bpm > RATES_BPM[-1])] = np.nan
    evidence = read_frames(signal, ends_s, frame_s).evidence
    return Run(evidence.astype(np.float16), rates_bpm, breathing)


def _mean_rates_bpm(
    times_s: FloatArray, breaths: np.ndarray, ends_s: FloatArray, frame_s: float
) -> FloatArray:
    """Return the rate of each frame and its quarters, from the breaths taken by `times_s`."""
    borders_s = ends_s[:, None] - frame_s * np.linspace(1, 0, QUARTERS + 1)
    quarters_bpm = np.diff(np.interp(borders_s, times_s, breaths)) * 60 * QUARTERS / frame_s
    return np.column_stack([quarters_bpm.mean(axis=1), quarters_bpm])


def _any_speed(signal: Signal, chance: Chance) -> float:
    pulse_bpm = 60 / np.median(find_beats(signal.between(0, 120)).intervals_s)
    speeds = np.clip(np.divide(_PULSE_LIMITS_BPM, pulse_bpm), *_SPEEDS)
    return float(np.exp(chance.uniform(*np.log(speeds))))


def _any_frame_s(chance: Chance) -> float:
    return float(chance.choice([MAX_FRAME_S, 16.0, chance.uniform(16, 32)], p=[0.76, 0.12, 0.12]))
