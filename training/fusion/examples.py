"""Training examples: runs of frames with their true rates, from real and made-up pulse waves."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate, ndimage

from workstation.dsp.beats import find_beats
from workstation.model import FloatArray, Signal
from workstation_plugins.fusion.evidence import IMPURITY, LAG_S, MAX_FRAME_S, PEAKEDNESS, QUARTERS
from workstation_plugins.fusion.frames import read_frames
from workstation_plugins.fusion.network import WHOLE
from workstation_plugins.fusion.spectra import RATES_BPM

from .chance import Chance, log_uniform, vascular_waves
from .recordings import Marked, pulse_signal
from .remixing import Cycles, remixed_person
from .synthetic import Person, disturbances, high_passed, made_up_person

FRAMES_A_LAG = 2
_HOP_S = LAG_S / FRAMES_A_LAG
_SPEEDS = (0.6, 1.9)
_PULSE_LIMITS_BPM = (42.0, 195.0)
_MADE_UP_S = 160.0
_SLOW_SENSORS_HZ = (10.0, 12.5, 12.5, 15.0, 20.0, 25.0, 25.0, 30.0)
# Breathing has stopped after this long without any, or after one breath's time if that is longer.
_STOPPED_S = 9.0


@dataclass(frozen=True, eq=False)
class Run:
    """Frames LAG_S / FRAMES_A_LAG apart, on the first axis of each array. NaN is an unknown truth.

    `rates_bpm` is of the quarters and then of the whole frame. `states` says by 0 or 1 whether the
    frame has breathing, and whether that has stopped by its end.
    """

    local: FloatArray
    overall: FloatArray
    rates_bpm: FloatArray
    states: FloatArray


@dataclass(frozen=True, eq=False)
class Examples:
    """The first three are by recording, so that a fold can leave out all that came from one."""

    real: dict[str, list[Run]]
    remixed: dict[str, list[Run]]
    remixed_breathless: dict[str, list[Run]]
    made_up: list[Run]
    made_up_breathless: list[Run]

    @classmethod
    def of(cls, recordings: list[Marked], chance: Chance, copies: int = 16) -> "Examples":
        real, remixed, breathless = {}, {}, {}
        for recording in recordings:
            name, cycles = recording.name, Cycles.of(recording)
            real[name] = [real_run(recording, chance, copy % 2 == 0) for copy in range(copies)]
            remixed[name] = _remixed_runs(cycles, chance, 2 * copies, breathes=True)
            breathless[name] = _remixed_runs(cycles, chance, copies // 2, breathes=False)
        made_up = [
            [
                _person_run(made_up_person(chance, _MADE_UP_S, breathes), chance)
                for _ in range(count)
            ]
            for breathes, count in ((True, 20 * copies**2), (False, 8 * copies**2))
        ]
        return cls(real, remixed, breathless, *made_up)


def real_run(recording: Marked, chance: Chance, near_own_speed: bool) -> Run:
    """Return the recording, played faster or slower so that it shows other rates."""
    original = recording.signals[chance.integers(len(recording.signals))]
    beats = find_beats(original.between(0, 120))
    speeds = np.clip(np.median(beats.intervals_s) * np.divide(_PULSE_LIMITS_BPM, 60), *_SPEEDS)
    speed = log_uniform(chance, *((0.88, 1.14) if near_own_speed else speeds))
    samples, rate_hz = original.samples, original.rate_hz * speed
    times_s, height = np.arange(len(samples)) / rate_hz, np.median(beats.amplitudes)
    if chance.random() < 0.15:
        _, amplitude, baseline, _ = 0.6 * vascular_waves(chance, times_s)
        feet = ndimage.uniform_filter1d(samples, round(4 * rate_hz)) - 0.4 * height
        samples = samples + amplitude * (samples - feet) + baseline * height
    if chance.random() < 0.25:
        samples = samples + 0.5 * height * disturbances(chance, times_s)
    if chance.random() < 0.25:
        samples = high_passed(chance, samples, rate_hz)
    signal, frame_s = _as_sensed(samples, rate_hz, chance), _any_frame_s(chance)
    ends_s = np.arange(frame_s + chance.uniform(0, _HOP_S), signal.end_s, _HOP_S)
    starts_s, stops_s, reference_bpm = recording.reference.T
    rates_bpm = np.full((len(ends_s), QUARTERS + 1), np.nan)
    if len(breaths_s := recording.breaths_s / speed):
        rates_bpm = _mean_rates_bpm(breaths_s, np.arange(len(breaths_s)), ends_s, frame_s)
        # The reference counts whole breaths only, and so must the estimate that it is set against.
        first, stop = np.searchsorted(breaths_s, [ends_s - frame_s, ends_s])
        whole = stop - first >= 3
        spans_s = breaths_s[stop[whole] - 1] - breaths_s[first[whole]]
        rates_bpm[whole, WHOLE] = 60 * (stop - first - 1)[whole] / spans_s
    else:
        middles_s = speed * (ends_s - frame_s / 2)
        rates_bpm[:, WHOLE] = speed * np.interp(middles_s, (starts_s + stops_s) / 2, reference_bpm)
    moments_s = speed * (ends_s[:, None] - frame_s * np.linspace(0.05, 0.95, 10))[..., None]
    trusted = np.any((starts_s <= moments_s) & (moments_s <= stops_s), axis=2).all(axis=1)
    rates_bpm[~trusted] = np.nan
    return _run(signal, ends_s, frame_s, rates_bpm, np.where(trusted[:, None], (1.0, 0.0), np.nan))


def _remixed_runs(cycles: Cycles | None, chance: Chance, tries: int, breathes: bool) -> list[Run]:
    if cycles is None:
        return []
    people = (remixed_person(cycles, chance, _MADE_UP_S, breathes) for _ in range(tries))
    return [_person_run(person, chance) for person in people if person]


def _person_run(person: Person, chance: Chance) -> Run:
    signal, frame_s = _as_sensed(person.samples, person.rate_hz, chance), _any_frame_s(chance)
    times_s = np.arange(len(person.samples)) / person.rate_hz
    ends_s = np.arange(frame_s, signal.end_s + 0.5, _HOP_S)
    rates_bpm = _mean_rates_bpm(times_s, person.breaths, ends_s, frame_s)
    breathed_s = np.cumsum(person.breathing) / person.rate_hz
    shares = _mean_rates_bpm(times_s, breathed_s / 60, ends_s, frame_s)[:, WHOLE]
    last_s = np.maximum.accumulate(np.where(person.breathing > 0.5, times_s, -1e3))
    silent_s = ends_s - np.interp(ends_s, times_s, last_s)
    has_stopped = silent_s > np.fmax(_STOPPED_S, 1 + 60 / rates_bpm[:, WHOLE])
    states = np.column_stack(
        [
            np.select([shares > 0.8, shares < 0.1], [1.0, 0.0], np.nan),
            np.select([silent_s < 5, has_stopped & (shares > 0)], [0.0, 1.0], np.nan),
        ]
    )
    rates_bpm[shares <= 0.7] = np.nan
    run = _run(signal, ends_s, frame_s, rates_bpm, states)
    if person.has_steady_wave and not _shows_breathing(run):
        run.rates_bpm[:], run.states[:] = np.nan, np.nan
    if not person.breathing.any():
        run.states[_have_a_slow_tone(run)] = np.nan
    return run


def _shows_breathing(run: Run) -> bool:
    """Say whether the whitened power usually has a peak at the true rate."""
    columns = np.abs(np.nan_to_num(run.rates_bpm[:, WHOLE, None]) - RATES_BPM).argmin(axis=1)
    return bool(np.median(run.local[np.arange(len(columns)), PEAKEDNESS, columns]) > 2)


def _have_a_slow_tone(run: Run) -> np.ndarray:
    """Say for each frame whether chance has made its slow wave as pure as slow breathing."""
    slow = run.local[:, :, (RATES_BPM >= 4) & (RATES_BPM <= 9)]
    return np.any((slow[:, PEAKEDNESS] > 4) & (slow[:, IMPURITY] < -1.8), axis=1)


def _as_sensed(samples: FloatArray, rate_hz: float, chance: Chance) -> Signal:
    """Return the wave, now and then as a slow sensor or one that loses samples would give it."""
    times_s = np.arange(len(samples)) / rate_hz
    if chance.random() < 0.2 and (slow_hz := float(chance.choice(_SLOW_SENSORS_HZ))) < rate_hz:
        if chance.random() < 0.6:
            samples = ndimage.uniform_filter1d(samples, round(rate_hz / slow_hz))
        curve = interpolate.CubicSpline(times_s, samples)
        times_s, rate_hz = np.arange(0, times_s[-1], 1 / slow_hz), slow_hz
        samples = curve(times_s)
    if chance.random() >= 0.12:
        return pulse_signal(samples, rate_hz)
    starts_s = np.cumsum(chance.uniform(10, 80, round(times_s[-1] / 10)))
    bridges_s = tuple((start_s, start_s + chance.uniform(0.1, 3)) for start_s in starts_s.tolist())
    kept = np.searchsorted(np.ravel(bridges_s), times_s) % 2 == 0
    samples = np.interp(times_s, times_s[kept], samples[kept])
    return replace(pulse_signal(samples, rate_hz), bridges_s=bridges_s)


def _run(
    signal: Signal, ends_s: FloatArray, frame_s: float, rates_bpm: FloatArray, states: FloatArray
) -> Run:
    rates_bpm[(rates_bpm < RATES_BPM[0]) | (rates_bpm > RATES_BPM[-1])] = np.nan
    evidence = read_frames(signal, ends_s, frame_s).evidence
    local = evidence.local.transpose(1, 0, 2).astype(np.float16, order="C")
    return Run(local, evidence.overall.T, rates_bpm, states)


def _mean_rates_bpm(
    times_s: FloatArray, breaths: np.ndarray, ends_s: FloatArray, frame_s: float
) -> FloatArray:
    """Return the rates of the quarters and the frame, from the breaths taken by `times_s`."""
    borders_s = ends_s[:, None] - frame_s * np.linspace(1, 0, QUARTERS + 1)
    quarters_bpm = np.diff(np.interp(borders_s, times_s, breaths)) * 60 * QUARTERS / frame_s
    return np.column_stack([quarters_bpm, quarters_bpm.mean(axis=1)])


def _any_frame_s(chance: Chance) -> float:
    return float(chance.choice([MAX_FRAME_S, 16.0, chance.uniform(16, 32)], p=[0.8, 0.1, 0.1]))
