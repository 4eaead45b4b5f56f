"""Whether the correntropy peak may be shown.

A narrow band finds a peak in any wave, and so makes every patient look normal. The peak is
therefore held against everything slower than the pulse, inside the band or not.
"""

import numpy as np

from workstation.dsp.spectra import peak_hz
from workstation.sdk import Band, FloatArray, Reason

from .slow_wave import SlowWave

_EDGE_HZ = 0.0025
_PEAK_HALF_WIDTH_HZ = 0.035
SAME_PEAK_HZ = 0.01
# Times the peak's power: a rival outside the band casts doubt, and then becomes the best guess.
_DOUBTING_RIVAL = 1.5
_WINNING_RIVAL = 8.0
# Vascular waves pass for slow breathing, and harmonics for fast, so more is asked of both.
_SHARE_FACTORS = ((0.14, 0.18, 0.33, 0.38), (1.7, 1.0, 1.0, 1.6))


def judge(
    wave: SlowWave,
    frequencies_hz: FloatArray,
    density: FloatArray,
    band_hz: Band,
    min_share: float,
) -> tuple[float, str]:
    """Return the best guess in Hz, and the reason for withholding it, or ""."""
    low_hz, high_hz = band_hz
    rate_hz = peak_hz(frequencies_hz, density, band_hz)
    out_of_band = f"{Reason.OUT_OF_BAND}: {60 * low_hz:.0f}–{60 * high_hz:.0f}/min"
    slow_hz, evidence = wave.frequencies_hz, wave.evidence
    near = np.abs(slow_hz - rate_hz) < _PEAK_HALF_WIDTH_HZ
    if not evidence[near].any():
        return rate_hz, Reason.NO_BREATHING
    outside = ~near & ((slow_hz < low_hz) | (slow_hz > high_hz))
    rivalry = np.where(outside, evidence, 0) / evidence[near].max()
    if rivalry.max() > _WINNING_RIVAL:
        return float(slow_hz[rivalry.argmax()]), out_of_band
    on_edge = not low_hz + _EDGE_HZ < rate_hz < high_hz - _EDGE_HZ
    free_hz = peak_hz(frequencies_hz, density, wave.span_hz)
    peaks_elsewhere = abs(free_hz - rate_hz) > SAME_PEAK_HZ
    if on_edge and abs(free_hz - rate_hz) < 2 * _PEAK_HALF_WIDTH_HZ:
        return free_hz, out_of_band  # the band's edge cuts the flank of this peak
    if rivalry.max() > _DOUBTING_RIVAL or on_edge or peaks_elsewhere:
        return rate_hz, out_of_band
    # Slow, deep breaths have a strong second harmonic.
    at_half = np.abs(slow_hz - rate_hz / 2) < SAME_PEAK_HZ
    if wave.power[at_half].max(initial=0) > _DOUBTING_RIVAL * wave.power[near].max():
        is_below = rate_hz / 2 < low_hz
        return rate_hz, out_of_band if is_below else f"{Reason.NO_BREATHING}: maybe a harmonic"
    needed_share = min_share * np.interp(rate_hz, *_SHARE_FACTORS)
    if evidence[near].sum() < needed_share * evidence.sum():
        return rate_hz, Reason.NO_BREATHING
    return rate_hz, ""
