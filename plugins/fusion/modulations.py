"""How the beats of each frame vary, cleaned of drift and of single bad beats."""

from dataclasses import dataclass

import numpy as np

from workstation.dsp.beats import Beats
from workstation.dsp.ragged import Rows
from workstation.sdk import FloatArray

NAMES = ("Interval", "Amplitude", "Baseline", "Peak", "Foot", "Upstroke", "Area", "Shape")
INTERVAL, AMPLITUDE, BASELINE, PEAK, FOOT, UPSTROKE, AREA, SHAPE = range(len(NAMES))

_STEP_LIMIT = 2.5


@dataclass(frozen=True, eq=False)
class Modulations:
    """`series` is (modulation, frame, beat), each as a share of the usual beat's size.

    `times_s` count from each frame's start. `weights_s` is the time that each beat stands for,
    and is zero on padding. `doubt` is the share of each frame's beats that were set aside.
    """

    series: FloatArray
    times_s: FloatArray
    weights_s: FloatArray
    pulse_bpm: FloatArray
    height: FloatArray
    likeness: FloatArray
    doubt: FloatArray


def modulations_of(beats: Beats, starts_s: FloatArray, ends_s: FloatArray) -> Modulations:
    rows = beats.within(starts_s, ends_s)
    values = rows.take(
        np.stack(
            [
                beats.intervals_s,
                beats.amplitudes,
                beats.levels,
                beats.peaks,
                beats.feet,
                beats.slopes,
                beats.areas,
                beats.centroids,
            ]
        )
    )
    usual = rows.median(values[[INTERVAL, AMPLITUDE, UPSTROKE]])
    interval_s, height, slope = np.where(usual > 0, usual, 1.0)
    units = [interval_s, height, height, height, height, slope, height, np.ones_like(height)]
    relative = values / np.stack(units)[:, :, None]
    likeness = rows.take(beats.likeness)
    usual_likeness = rows.median(likeness)
    trust = rows.valid * _trust(relative, likeness - usual_likeness[:, None])
    times_s = rows.take(beats.times_s) - starts_s[:, None]
    weights_s = np.minimum(values[INTERVAL], 1.5 * interval_s[:, None])
    mean_interval_s = (np.sum(trust * values[INTERVAL], axis=1) + 1e-6) / (trust.sum(axis=1) + 1e-6)
    return Modulations(
        series=_detrended(_without_jumps(relative, trust, rows), times_s, rows),
        times_s=times_s,
        weights_s=weights_s,
        pulse_bpm=60 / mean_interval_s,
        height=height,
        likeness=usual_likeness,
        doubt=1 - rows.mean(trust),
    )


def _trust(relative: FloatArray, extra_likeness: FloatArray) -> FloatArray:
    """Return 1 for an ordinary beat, falling to 0 for a missed, early or misshapen one."""
    timing = np.interp(np.abs(relative[INTERVAL] - 1), (0.25, 0.5), (1, 0))
    size = np.interp(relative[AMPLITUDE], (0.15, 0.4, 1.8, 3), (0, 1, 1, 0))
    shape = np.interp(extra_likeness, (-0.7, -0.2), (0.1, 1))
    return timing * size * shape


def _without_jumps(series: FloatArray, trust: FloatArray, rows: Rows) -> FloatArray:
    """Limit the steps from beat to beat, which spares slow breathing as a limit on values won't."""
    steps = np.diff(series, prepend=series[..., :1])
    steps[..., 1:] *= np.minimum(trust[:, 1:], trust[:, :-1])
    limit = _STEP_LIMIT * rows.quantile(np.abs(steps), 0.75)[..., None]
    return np.cumsum(np.clip(steps, -limit, limit), axis=-1)


def _detrended(series: FloatArray, times_s: FloatArray, rows: Rows) -> FloatArray:
    centred_s = (times_s - rows.mean(times_s)[:, None]) * rows.valid
    gradient = np.sum(series * centred_s, axis=-1) / (np.sum(centred_s**2, axis=-1) + 1e-9)
    return (series - rows.mean(series)[..., None] - gradient[..., None] * centred_s) * rows.valid
