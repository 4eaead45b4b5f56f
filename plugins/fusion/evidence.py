"""What one frame says about each candidate rate: the network's input.

The factors and offsets only bring each feature to about unit size. A change here or to the beats
calls for new weights: see docs/fusion.md.
"""

import numpy as np
from scipy import fft

from workstation.dsp.beats import LOOKAHEAD_S
from workstation.dsp.pulse_wave import PulseWave
from workstation.sdk import FloatArray

from .modulations import AMPLITUDE, BASELINE, FOOT, INTERVAL, NAMES, PEAK, SHAPE, Modulations

RATES_BPM = np.arange(3.0, 63.0)
MAX_FRAME_S = 32.0

_PAIRS = ((INTERVAL, AMPLITUDE), (INTERVAL, BASELINE), (AMPLITUDE, BASELINE), (SHAPE, AMPLITUDE))
# These are also read over the frame's halves and quarters, to follow a rate that changes. Each part
# has a start, an end and the share of its length that its edges take.
_FOLLOWED = [INTERVAL, AMPLITUDE, BASELINE, PEAK, FOOT]
_PARTS = (
    (0.0, 0.55, 0.2),
    (0.45, 1.0, 0.2),
    (-0.03, 0.33, 0.25),
    (0.19, 0.57, 0.3),
    (0.45, 0.83, 0.3),
    (0.68, 1.03, 0.25),
)
SPECTRAL_COUNT = 2 * len(NAMES) + len(_PARTS) * len(_FOLLOWED) + 2 * len(_PAIRS) + 4
FRAME_WIDE_COUNT = len(NAMES) + 3
FEATURE_COUNT = SPECTRAL_COUNT + FRAME_WIDE_COUNT + 5
"""The spectral features come first, then those of the whole frame, then the setting."""

# A variation smaller than this share of a beat is lost in the rounding of beat times and heights.
_FLOOR = 4e-4


def _spectra(modulations: Modulations, frame_s: float) -> tuple[FloatArray, FloatArray]:
    """Return the real and imaginary amplitudes, as (frame, row, rate).

    The rows are every modulation over the whole frame, then the steps of some over each part. The
    transform is taken at the beats' own times: interpolating would damp fast breathing.
    """
    position = np.clip(modulations.times_s / (frame_s - LOOKAHEAD_S), 0, 1)
    series = modulations.series.transpose(1, 0, 2).astype(np.float32)
    steps = np.diff(series, prepend=series[..., :1])[:, _FOLLOWED]
    rows = []
    for values, start, end, edge in [(series, 0.0, 1.0, 0.2)] + [(steps, *part) for part in _PARTS]:
        taper = _taper(position, start, end, edge) * modulations.weights_s
        taper = (taper / (taper.sum(axis=1, keepdims=True) + 1e-9)).astype(np.float32)[:, None]
        rows.append(taper * (values - values @ taper.mT))
    tapered = np.concatenate(rows, axis=1)
    angles = (2 * np.pi / 60 * modulations.times_s).astype(np.float32)[..., None]
    angles = angles * RATES_BPM.astype(np.float32)
    return tapered @ np.cos(angles), tapered @ np.sin(angles)


def evidence_of(
    modulations: Modulations, wave: PulseWave, starts_s: FloatArray, frame_s: float
) -> FloatArray:
    """Return the features as (feature, frame, rate)."""
    real, imaginary = _spectra(modulations, frame_s)
    ratio = (RATES_BPM / modulations.pulse_bpm[:, None]).astype(np.float32)
    # Beats sample the breathing, so above half the pulse rate a spectrum only mirrors itself.
    unmirrored = np.clip((0.53 - ratio) / 0.06, 1e-3, 1)
    unmirrored = (unmirrored / unmirrored.sum(axis=1, keepdims=True))[..., None]
    whole, parts = np.split(real**2 + imaginary**2 + _FLOOR**2 / 10, [len(NAMES)], axis=1)
    # The spectrum of the steps from beat to beat, in which drift no longer towers over the rest.
    tilted = whole * (np.sin(np.pi * np.minimum(ratio, 0.9)) ** 2 + 0.01)[:, None]
    sizes = tilted @ unmirrored
    tilted /= sizes
    scale = np.sqrt(tilted / whole)
    blocks = [
        np.sqrt(whole / (whole @ unmirrored)) - 0.7,
        np.log(tilted + 0.1) * 0.8 + 0.3,
        np.sqrt(parts / (parts @ unmirrored)) - 0.8,
        *_phase_evidence(real[:, : len(NAMES)] * scale, imaginary[:, : len(NAMES)] * scale, tilted),
        _wave_evidence(wave, modulations, starts_s, frame_s),
        _frame_evidence(modulations, sizes[..., 0], frame_s),
        _setting(ratio),
    ]
    return np.concatenate(blocks, axis=1, dtype=np.float32).transpose(1, 0, 2)


def log_sizes(evidence: FloatArray) -> FloatArray:
    """Return the logarithm of each modulation's size, plus a constant, as (modulation, frame)."""
    return 2 * evidence[SPECTRAL_COUNT : SPECTRAL_COUNT + len(NAMES), :, 0]


def _phase_evidence(x: FloatArray, y: FloatArray, power: FloatArray) -> list[FloatArray]:
    """Return how pairs of modulations are timed against each other: their cross-spectra."""
    first, second = np.transpose(_PAIRS)
    damping = 1 / np.sqrt(1 + np.sqrt(power[:, first] * power[:, second]))
    return [
        (x[:, first] * x[:, second] + y[:, first] * y[:, second]) * damping,
        (x[:, first] * y[:, second] - y[:, first] * x[:, second]) * damping,
    ]


def _frame_evidence(modulations: Modulations, sizes: FloatArray, frame_s: float) -> FloatArray:
    """Return what holds for all rates: the modulations' sizes, the pulse and the frame's length."""
    columns = np.column_stack(
        [
            np.log(sizes) / 4 + 3,
            np.log(modulations.pulse_bpm / 85) * 2,
            np.log(1.003 - modulations.likeness) / 2 + 2,
            3 * modulations.doubt,
            np.full(len(sizes), 2 * (1 - frame_s / MAX_FRAME_S)),
        ]
    )
    return np.broadcast_to(columns[..., None], (*columns.shape, len(RATES_BPM)))


def _setting(ratio: FloatArray) -> FloatArray:
    """Return each rate, its `ratio` to the pulse rate, and whether that is over or at one half."""
    rows = [
        np.broadcast_to(np.log(RATES_BPM / 18), ratio.shape),
        4 * np.minimum(ratio, 1) - 1.5,
        np.clip((ratio - 0.5) * 20, -1, 1),
        np.exp(-(((ratio - 0.5) * 40) ** 2)),
    ]
    return np.stack(rows, axis=1)


def _wave_evidence(
    wave: PulseWave, modulations: Modulations, starts_s: FloatArray, frame_s: float
) -> FloatArray:
    """Read the wave's own spectrum at each rate, and that far either side of the pulse rate.

    It needs no beats, and it alone can tell a rate from its mirror image about half the pulse.
    """
    step = int(wave.rate_hz // 13)
    rate_hz = wave.rate_hz / step
    count = int((frame_s - 0.5) * rate_hz)
    slopes = wave.slope.take(
        wave.index_at(starts_s)[:, None] + step * np.arange(count), mode="clip"
    )
    taper = _taper((np.arange(count) + 0.5) / count, 0, 1, 0.3)
    taper /= taper.sum()
    slopes = (slopes - (slopes @ taper)[:, None]) / modulations.height[:, None]
    size = fft.next_fast_len(round(70 * rate_hz), real=True)
    spectrum = np.abs(fft.rfft((slopes * taper).astype(np.float32), size))
    pulse_bpm = modulations.pulse_bpm[:, None]
    wanted_bpm = np.stack(
        np.broadcast_arrays(RATES_BPM, np.abs(pulse_bpm - RATES_BPM), pulse_bpm + RATES_BPM), axis=1
    )
    bins = np.minimum(wanted_bpm / 60 * size / rate_hz, size // 2 - 1)
    below = bins.astype(int)
    share = (bins - below).astype(np.float32)
    below += spectrum.shape[1] * np.arange(len(spectrum))[:, None, None]
    found = spectrum.take(below) * (1 - share) + spectrum.take(below + 1) * share + _FLOOR
    logs = np.log(found)
    own = logs[:, :1]
    return np.concatenate(
        [logs - logs.mean(axis=-1, keepdims=True), 0.5 * (own - logs[:, 1:2]) + 0.5], axis=1
    )


def _taper(position: FloatArray, start: float, end: float, edge: float) -> FloatArray:
    """A flat top from `start` to `end`, with smooth edges that take `edge` of its length each."""
    rise = np.clip(np.minimum(position - start, end - position) / (edge * (end - start)), 0, 1)
    return rise * rise * (3 - 2 * rise)
