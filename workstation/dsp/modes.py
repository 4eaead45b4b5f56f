"""Empirical mode decomposition (Huang et al. 1998) and the Hilbert transform of its modes."""

from typing import Any

import numpy as np
import scipy

from workstation.model import FloatArray, Progress, ignore_progress

DECOMPOSITIONS = ("emd", "eemd", "ceemdan")


def decompose(
    wave: FloatArray,
    decomposition: str = "emd",
    *,
    mirrored: int = 0,
    max_modes: int = 6,
    max_sifts: int = 30,
    trials: int = 30,
    noise: float = 0.2,
    seed: int = 0,
    progress: Progress = ignore_progress,
) -> tuple[FloatArray, FloatArray]:
    """Return the modes (a row each, fastest first) and the trend; together they add up to `wave`.

    `mirrored` samples are added at both ends and trimmed afterwards, so that the splines' swings
    fall outside the result. The two ensemble decompositions add `trials` seeded noises, each of
    `noise` times the wave's standard deviation. Keep `wave` to some thousand samples.
    """
    size = float(np.std(wave))
    if size == 0:
        return np.empty((0, len(wave))), wave.copy()
    # PyEMD's stopping thresholds are absolute, so it must see every wave at the same scale.
    padded = np.pad((wave - wave.mean()) / size, mirrored, mode="reflect")
    sifter = _sifter(max_sifts)
    if decomposition == "emd":
        sifter.emd(padded, max_imf=max_modes)
        modes = sifter.get_imfs_and_residue()[0]
    else:
        modes = _ensemble(padded, decomposition, sifter, max_modes, trials, noise, seed, progress)
    modes = size * modes[:max_modes, mirrored : mirrored + len(wave)]
    return modes, wave - modes.sum(axis=0)


def _sifter(max_sifts: int) -> Any:
    from PyEMD import EMD  # slow to import

    return EMD(MAX_ITERATION=max_sifts + 1)


def _ensemble(
    wave: FloatArray,
    decomposition: str,
    sifter: Any,
    max_modes: int,
    trials: int,
    noise: float,
    seed: int,
    progress: Progress,
) -> FloatArray:
    from PyEMD import CEEMDAN, EEMD

    # PyEMD has no callback, so its calls of the sifter are counted instead.
    expected_calls = trials if decomposition == "eemd" else trials * (max_modes + 1)
    sift, calls = sifter.emd, 0

    def counted_sift(*args: Any, **named: Any) -> FloatArray:
        nonlocal calls
        calls += 1
        progress(min(calls / expected_calls, 1.0))
        return sift(*args, **named)

    sifter.emd = counted_sift
    if decomposition == "eemd":
        ensemble = EEMD(trials, noise / np.ptp(wave), sifter, parallel=False, separate_trends=True)
    else:
        ensemble = CEEMDAN(trials, noise, sifter, parallel=False)
    ensemble.noise_seed(seed)
    return ensemble(wave, max_imf=max_modes)[:-1]  # the last row is the trend


def instantaneous(modes: FloatArray, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Return the amplitude and the frequency in Hz of each mode at each sample."""
    length = modes.shape[-1]
    # Mirroring keeps the transform from wrapping one end of the mode round to the other.
    padded = np.concatenate([modes, modes[..., -2:0:-1]], axis=-1)
    spectrum = scipy.fft.fft(padded)
    spectrum[..., 1 : length - 1] *= 2
    spectrum[..., length:] = 0
    analytic = scipy.fft.ifft(spectrum)[..., :length]
    phase = np.unwrap(np.angle(analytic))
    return np.abs(analytic), np.gradient(phase, axis=-1) * rate_hz / (2 * np.pi)
