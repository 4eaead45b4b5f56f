"""What the views add to a plugin's intermediate results."""

from dataclasses import dataclass

import numpy as np

from workstation.dsp.modes import instantaneous
from workstation.dsp.spectra import power_spectrum, relative
from workstation.model import (
    Curve,
    Estimate,
    FloatArray,
    InputError,
    Modes,
    Progress,
    RateSettings,
    Recording,
    Role,
    Spectra,
    TimeFrequency,
)

from .rates import explain
from .windows import window_count, window_span

_MAP_COLUMNS = 600
_MAP_ROWS = 160
_REFERENCE_POINTS = 1000


@dataclass(frozen=True, eq=False)
class ModeDetails:
    """A row or a value for each mode. The mean frequency is weighted by energy."""

    amplitudes: FloatArray
    instantaneous_hz: FloatArray
    mean_hz: FloatArray
    energy_shares: FloatArray
    frequencies_hz: FloatArray
    spectra: FloatArray


@dataclass(frozen=True, eq=False)
class Inspection:
    """One window in full. `reference_wave` is the recording's respiration channel there."""

    settings: RateSettings
    estimate: Estimate
    mode_details: dict[Modes, ModeDetails]
    reference_wave: Curve | None


def inspect_window(
    recording: Recording, settings: RateSettings, start_s: float, progress: Progress
) -> Inspection:
    estimate = explain(recording, settings, start_s, progress)
    details = {step: describe_modes(step) for step in estimate.steps if isinstance(step, Modes)}
    return Inspection(settings, estimate, details, _reference_wave(recording, estimate))


def describe_modes(step: Modes) -> ModeDetails:
    rate_hz = (len(step.times_s) - 1) / float(step.times_s[-1] - step.times_s[0])
    amplitudes, instantaneous_hz = instantaneous(step.modes, rate_hz)
    tiny = np.finfo(float).tiny
    weights, energies = amplitudes**2, np.sum(step.modes**2, axis=1)
    return ModeDetails(
        amplitudes,
        instantaneous_hz,
        np.sum(weights * instantaneous_hz, axis=1) / (weights.sum(axis=1) + tiny),
        energies / (energies.sum() + tiny),
        *power_spectrum(step.modes, rate_hz, step_hz=0.005),
    )


def _reference_wave(recording: Recording, estimate: Estimate) -> Curve | None:
    channel = next((each for each in recording.channels if each.role is Role.RESPIRATION), None)
    if channel is None:
        return None
    first, stop = channel.grid_index(estimate.start_s), channel.grid_index(estimate.end_s)
    step = (stop - first) // _REFERENCE_POINTS + 1
    times_s = np.arange(first, stop, step) / channel.rate_hz
    return Curve(channel.name, times_s, channel.read(first, stop)[::step])


def spectrum_map(recording: Recording, settings: RateSettings, progress: Progress) -> TimeFrequency:
    """Set the first curve of each window's last spectra side by side, each scaled to its peak.

    A long recording gives every n-th window, as a screen could show no more.
    """
    count = window_count(recording, settings)
    every = -(-count // _MAP_COLUMNS) or 1
    starts_s = [window_span(settings, index)[0] for index in range(0, count, every)]

    def progress_of(column: int) -> Progress:
        return lambda share: progress((column + share) / len(starts_s))

    title, curves = "", {}
    for column, start_s in enumerate(starts_s):
        progress(column / len(starts_s))
        for step in explain(recording, settings, start_s, progress_of(column)).steps:
            if isinstance(step, Spectra) and step.curves and len(step.curves[0].x):
                title, curves[column] = step.title, step.curves[0]
    if not curves:
        raise InputError(f"{settings.method} gives no spectrum to map; choose another method.")
    low_hz, high_hz = np.median([(curve.x[0], curve.x[-1]) for curve in curves.values()], axis=0)
    frequencies_hz = np.linspace(low_hz, high_hz, _MAP_ROWS)
    values = np.full((len(starts_s), _MAP_ROWS), np.nan)
    for column, curve in curves.items():
        values[column] = relative(np.interp(frequencies_hz, curve.x, np.maximum(curve.y, 0), 0, 0))
    return TimeFrequency(
        f"{title} over the recording" + (f", one window in {every}" if every > 1 else ""),
        times_s=np.array(starts_s) + settings.window_s / 2,
        frequencies_hz=frequencies_hz,
        values=values,
        value_label="Share of the window's peak",
    )
