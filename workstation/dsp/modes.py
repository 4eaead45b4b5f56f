"""Empirical mode decomposition (Huang et al. 1998) and the Hilbert transform of its modes."""

from typing import Any

import numpy as np
import scipy

from workstation.model import FloatArray, Progress, ignore_progress

from .prediction import extended
from .spectra import tukey

ENSEMBLES = ("eemd", "ceemdan")
DECOMPOSITIONS = ("emd", *ENSEMBLES, "masked")
STOPPING_RULES = ("energy", "pointwise")

_MASK_PHASES = 4
_PREDICTION_ORDER = 4
_PREDICTORS_A_CYCLE = 8


def decompose(
    wave: FloatArray,
    decomposition: str = "emd",
    *,
    mirrored: int = 0,
    max_modes: int = 6,
    max_sifts: int = 30,
    stopping: str = "energy",
    stop_below: float = 0.2,
    trials: int = 30,
    noise: float = 0.2,
    mask_cycles: float = 0.0,
    seed: int = 0,
    progress: Progress = ignore_progress,
) -> tuple[FloatArray, FloatArray]:
    """Return the modes (a row each, fastest first) and the trend; together they add up to `wave`.

    `mirrored` samples are added at both ends and trimmed afterwards, so that the splines' swings
    fall outside the result. The two ensemble decompositions add `trials` seeded noises, each of
    `noise` times the wave's standard deviation. The first mask has `mask_cycles` a sample, or with
    0 the pace of the wave's turns. Keep `wave` to some thousand samples.
    """
    size = float(np.std(wave))
    if size == 0:
        return np.empty((0, len(wave))), wave.copy()
    # PyEMD's stopping thresholds are absolute, so it must see every wave at the same scale.
    padded = np.pad((wave - wave.mean()) / size, mirrored, mode="reflect")
    runs = {"eemd": trials, "ceemdan": trials * (max_modes + 1), "masked": _MASK_PHASES * max_modes}
    sifter = _sifter(max_sifts, stopping, stop_below, runs.get(decomposition, 1), progress)
    if decomposition == "emd":
        modes = _sift(sifter, padded, max_modes)
    elif decomposition == "eemd":
        modes = _eemd(sifter, padded, max_modes, trials, noise, seed)
    elif decomposition == "ceemdan":
        modes = _ceemdan(sifter, padded, max_modes, trials, noise, seed)
    else:
        modes = _masked(sifter, padded, max_modes, mask_cycles or turning_pace(wave))
    modes = size * modes[:max_modes, mirrored : mirrored + len(wave)]
    return modes, wave - modes.sum(axis=0)


def turning_pace(wave: FloatArray) -> float:
    """Return the cycles a sample of the wave's fastest oscillation, counted by its extrema."""
    return float(np.count_nonzero(np.diff(np.diff(wave) > 0)) / 2 / len(wave))


def _sifter(max_sifts: int, stopping: str, stop_below: float, runs: int, progress: Progress) -> Any:
    from PyEMD import EMD  # slow to import

    # PyEMD stops at the first of its tests to pass, and a threshold of 0 never does.
    tests = {"std_thr": stop_below, "energy_ratio_thr": stop_below}
    if stopping == "pointwise":
        tests |= {"energy_ratio_thr": 0, "svar_thr": 0}
    sifter = EMD(MAX_ITERATION=max_sifts + 1, **tests)
    # It has no callback, so its runs are counted instead.
    sift, done = sifter.emd, 0

    def counted_sift(*args: Any, **named: Any) -> FloatArray:
        nonlocal done
        progress(min(done / runs, 1.0))
        done += 1
        with np.errstate(divide="ignore", invalid="ignore"):  # its test divides by the mode
            return sift(*args, **named)

    sifter.emd = counted_sift
    return sifter


def _sift(sifter: Any, wave: FloatArray, max_modes: int) -> FloatArray:
    sifter.emd(wave, max_imf=max_modes)
    return sifter.get_imfs_and_residue()[0]


def _eemd(
    sifter: Any, wave: FloatArray, max_modes: int, trials: int, noise: float, seed: int
) -> FloatArray:
    """Each noise is added once and subtracted once, so that none is left over in the trend."""
    noises = noise * np.random.default_rng(seed).standard_normal((-(-trials // 2), len(wave)))
    total, count = np.zeros((max_modes, len(wave))), 0
    for added in (*noises, *-noises):
        modes = _sift(sifter, wave + added, max_modes)
        total[: len(modes)] += modes
        count = max(count, len(modes))
    return total[:count] / (2 * len(noises))


def _ceemdan(
    sifter: Any, wave: FloatArray, max_modes: int, trials: int, noise: float, seed: int
) -> FloatArray:
    from PyEMD import CEEMDAN

    ensemble = CEEMDAN(trials, noise, sifter, parallel=False)
    ensemble.noise_seed(seed)
    return ensemble(wave, max_imf=max_modes)[:-1]  # the last row is the trend


def _masked(sifter: Any, wave: FloatArray, max_modes: int, cycles: float) -> FloatArray:
    """Sift each mode with a tone added, which holds it to that tone's octave or above.

    The tone is tried in several phases, which cancel in the mean, and is halved for the next mode.
    """
    modes: list[FloatArray] = []
    rest, phases = wave, 2 * np.pi * np.arange(_MASK_PHASES) / _MASK_PHASES
    while len(modes) < max_modes and cycles * len(wave) >= 2:
        masks = np.sin(2 * np.pi * cycles * np.arange(len(wave)) + phases[:, None])
        firsts = [_sift(sifter, rest + mask, 1).sum(axis=0) for mask in masks]
        modes.append(np.mean(firsts, axis=0))
        rest, cycles = rest - modes[-1], cycles / 2
    return np.reshape(modes, (-1, len(wave)))


def instantaneous(modes: FloatArray, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Return the amplitude and the frequency in Hz of each mode at each sample.

    The transform looks both ways, so each mode is first carried on by prediction and faded out. A
    mirror would turn its phase round at the ends.
    """
    length = modes.shape[-1]
    fade, size = tukey(3 * length, 2 / 3), scipy.fft.next_fast_len(3 * length)
    analytic = np.empty(modes.shape, complex)
    for row in np.ndindex(modes.shape[:-1]):
        cycle = 1 / max(turning_pace(modes[row]), 1 / length)
        stride = max(round(cycle / _PREDICTORS_A_CYCLE), 1)
        longer = extended(modes[row], length, _PREDICTION_ORDER, stride)
        analytic[row] = scipy.signal.hilbert(longer * fade, size)[length : 2 * length]
    phase = np.unwrap(np.angle(analytic))
    return np.abs(analytic), np.gradient(phase, axis=-1) * rate_hz / (2 * np.pi)
