"""A breathing wave beside its reference, over time and over frequency."""

from dataclasses import replace

import numpy as np

from workstation.dsp.spectra import power_spectrum, relative
from workstation.model import Curve, FloatArray

from .layers import Line, Panel
from .steps import FREQUENCY_LABEL

_TOP_HZ = 1.1
_LEAST_SAMPLES = 8


def compared_lines(wave: Curve | None, reference: Curve | None) -> list[Line]:
    """Return both in standard deviations, so that waves of any unit can be laid together."""
    lines = []
    if reference:
        label = f"reference ({reference.label})"
        lines.append(Line(reference.x, _standardized(reference.y), label, 1, "dash"))
    if wave:
        lines.append(Line(wave.x, _standardized(wave.y), wave.label, width_px=2))
    return lines


def spectra_panel(waves: list[Line]) -> Panel:
    """The amplitude spectrum of each wave that has no gap, in that wave's own colour and dashes."""
    lines = []
    for line in waves:
        if len(line.x) >= _LEAST_SAMPLES and np.isfinite(line.y).all():
            rate_hz = (len(line.x) - 1) / float(line.x[-1] - line.x[0])
            frequencies_hz, power = power_spectrum(line.y, rate_hz, taper_share=0.3)
            shown = frequencies_hz <= _TOP_HZ
            lines.append(replace(line, x=frequencies_hz[shown], y=relative(np.sqrt(power[shown]))))
    return Panel("Spectra", FREQUENCY_LABEL, "Amplitude (relative)", lines, y_range=(0, 1.05))


def _standardized(values: FloatArray) -> FloatArray:
    values = np.asarray(values, dtype=float)
    finite = values[np.isfinite(values)]
    return (values - finite.mean()) / (finite.std() or 1) if len(finite) else values
