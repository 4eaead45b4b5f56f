"""New examples from a real pulse, with its slow waves left in and its breathing changed.

The wave is cut into cycles. What changes from cycle to cycle more slowly than the breathing is the
circulation's own, and keeps its pace. The rest is played at another speed, weakened or shuffled.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from workstation.dsp.beats import beats_by_span
from workstation.dsp.filters import zero_phase
from workstation.model import FloatArray

from .chance import Chance, log_uniform, sometimes, vascular_waves
from .recordings import Marked
from .synthetic import Person, may_have_steady_wave, pause_in

_PHASES = np.linspace(0, 1, 41)
_RATE_HZ = 50.0
_LENGTH, _FOOT = 0, 1


@dataclass(frozen=True, eq=False)
class Cycles:
    """A column of `values` is a cycle: its length's logarithm, its foot, and its shape above that.

    `breaths` counts the breaths taken by each cycle, and is NaN where the reference is not trusted.
    """

    values: FloatArray
    breaths: FloatArray

    @classmethod
    def of(cls, recording: Marked) -> "Cycles | None":
        """Return None for a recording without marked breaths, or with an irregular pulse."""
        signal = recording.signals[0]
        _, wave, beats = next(beats_by_span(signal, np.zeros(1), np.array([signal.end_s])))
        usual_s = float(np.median(beats.intervals_s))
        changes = np.abs(np.diff(beats.intervals_s)) / usual_s
        if len(recording.breaths_s) == 0 or np.quantile(changes, 0.85) > 0.15:
            return None
        cuts_s = beats.times_s - min(0.14, 0.22 * usual_s)
        lengths_s = np.diff(cuts_s)
        curve = interpolate.CubicSpline(wave.times_s, wave.level / np.median(beats.amplitudes))
        shapes = curve(cuts_s[:-1] + _PHASES[:, None] * lengths_s)
        feet = shapes[0]
        shapes = shapes - np.outer(1 - _PHASES, feet) - np.outer(_PHASES, shapes[-1])
        breaths = np.interp(cuts_s[:-1], recording.breaths_s, np.arange(len(recording.breaths_s)))
        starts_s, ends_s, _ = recording.reference.T
        trusted = np.any((starts_s <= cuts_s[:-1, None]) & (cuts_s[:-1, None] <= ends_s), axis=1)
        lengths = np.log(np.clip(lengths_s, 0.5 * usual_s, 1.6 * usual_s))
        return cls(np.vstack([lengths, feet, shapes]), np.where(trusted, breaths, np.nan))


def remixed_person(
    cycles: Cycles, chance: Chance, duration_s: float, breathes: bool
) -> Person | None:
    """Return None if the stretch that chance picked has too little reference."""
    beat_s = float(np.exp(np.median(cycles.values[_LENGTH])))
    count, available = round(1.15 * duration_s / beat_s), len(cycles.breaths)
    speed = 1.0 if not breathes or chance.random() < 0.3 else log_uniform(chance, 0.33, 2.0)
    usual = np.nanmedian(np.diff(cycles.breaths))
    speed_limits = 4.5 / 60 * beat_s / usual, 0.45 / usual
    speed = float(np.clip(speed, *speed_limits))
    beats = np.arange(count)
    paces = np.full(count, speed)
    if breathes and chance.random() < 0.35:
        change = np.clip(
            (beats - chance.uniform(0.1, 0.7) * count) / log_uniform(chance, 2, 90), 0, 1
        )
        paces = np.clip(paces * log_uniform(chance, 0.35, 2.8) ** change, *speed_limits)
    played = np.cumsum(paces) - paces[0]
    reach = max(count, int(played[-1]) + 2)
    if reach > available:
        return None
    first = chance.integers(available - reach + 1)
    values, breaths = cycles.values[:, first : first + reach], cycles.breaths[first : first + reach]
    if np.isnan(breaths).mean() > 0.3:
        return None
    slowest = np.nanquantile(np.diff(breaths), 0.1)
    cutoff = np.clip(0.58 * slowest, 0.02, 0.15 * beat_s)
    slow = zero_phase(values, 1.0, None, round(float(cutoff), 3), order=4)
    fast, times_s = values - slow, beats * beat_s
    breathing = pause_in(chance, times_s, 0.2) if breathes else np.zeros(count)
    # Slower breaths are deeper, and the pulse rate follows them further.
    depth = chance.uniform(0.6, 1.2) * paces ** -chance.uniform(0, 0.8)
    noise = np.interp(paces.min(), (0.4, 1), (0.3, 0.15)) * log_uniform(chance, 0.5, 2.5)
    mean = slow[:, :count].mean(axis=1, keepdims=True)
    mixed = (
        mean
        + log_uniform(chance, 0.7, 1.7) * (slow[:, :count] - mean)
        + depth * breathing * interpolate.CubicSpline(np.arange(reach), fast, axis=1)(played)
        + (noise if breathes else chance.uniform(0.15, 0.9)) * fast[:, chance.permutation(count)]
    )
    size = sometimes(chance, 0.25, 0.3, 1)
    is_steady = size > 0 and may_have_steady_wave(chance, 60 * slowest * paces / beat_s, breathing)
    interval, amplitude, baseline, _ = size * vascular_waves(chance, times_s, is_steady)
    mixed[_LENGTH] += interval
    mixed[_FOOT] += baseline
    mixed[_FOOT + 1 :] *= np.exp(amplitude)
    cuts_s = np.cumsum(np.exp(mixed[_LENGTH])) - np.exp(mixed[_LENGTH])
    position = np.interp(np.arange(0, min(cuts_s[-1], duration_s), 1 / _RATE_HZ), cuts_s, beats)
    return Person(
        _wave_of(mixed, position),
        _RATE_HZ,
        np.interp(np.interp(position, beats, played), np.arange(reach), breaths),
        np.interp(position, beats, breathing),
        is_steady,
    )


def _wave_of(values: FloatArray, position: FloatArray) -> FloatArray:
    """Return the samples at each `position`, counted in cycles."""
    joined = values[_FOOT + 1 : -1].T.ravel()
    shape = np.interp(position * (len(_PHASES) - 1), np.arange(len(joined)), joined)
    return shape + np.interp(position, np.arange(values.shape[1]), values[_FOOT])
