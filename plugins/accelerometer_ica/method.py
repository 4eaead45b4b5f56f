"""The accelerometer-ica plugin. docs/methods.md says where it departs from its paper."""

from dataclasses import dataclass, replace

import numpy as np

from workstation.dsp.filters import resample, zero_phase
from workstation.dsp.rhythm import Rhythms, detrended, rhythms
from workstation.dsp.spectra import power_spectrum
from workstation.model import ACCEL_ROLES
from workstation.sdk import (
    Band,
    Curve,
    Estimate,
    FloatArray,
    RateMethod,
    Reason,
    Signal,
    Spectra,
    Waves,
    Window,
    parameter,
)

from ..withholding import least_clarity
from .unmixing import fast_ica, reconstruction_ica

_BIN_RATE_HZ = 100.0
_ICA_RATE_HZ = 10.0
_NOISE_BAND_HZ = (1.2, 2.5)
# How many times a breath's spectral peak must exceed the sensor's noise.
_MIN_PEAK_OVER_NOISE = 30.0
# A second with this many times the usual shaking is a jolt.
_JOLT_RATIO = 6.0


@dataclass(frozen=True)
class Parameters:
    band: Band = parameter(
        (0.13, 0.66),
        "The band-pass filter's edges, and the rates that can be shown.",
        unit="Hz",
        limits=(0.05, 1.0),
        named={"paper": (0.13, 0.66), "wide": (0.08, 1.0)},
    )
    ica: str = parameter(
        "fastica",
        "FastICA gives a component an axis; reconstruction ICA can give more.",
        label="ICA",
        choices=("fastica", "rica"),
    )
    components: int = parameter(5, "How many components reconstruction ICA gives.", limits=(3, 12))
    combine: str = parameter(
        "clearest",
        "Take the component with the clearest peak, or the median of all, as the paper does.",
        choices=("clearest", "median"),
    )
    min_clarity: float = least_clarity(0.55, of="the movement")
    seed: int = parameter(0, "Seeds the ICA's starting point.", limits=(0, 1_000_000))


class AccelerometerIca(RateMethod):
    name = "accelerometer-ica"
    version = "1"
    summary = "Independent components of a three-axis accelerometer at rest, 8–40/min."
    roles = tuple((role,) for role in ACCEL_ROLES)
    default_window_s = 17.0
    min_window_s = 12.0
    Parameters = Parameters

    def estimate(self, window: Window) -> Estimate:
        settings = self.parameters
        binned = [_binned(signal) for signal in window.signals]
        axes = np.array([axis[: min(map(len, binned))] for axis in binned])
        axes -= axes[:, :1]
        sizes = axes.std(axis=1, keepdims=True)
        scores = detrended(axes) / np.where(sizes > 0, sizes, 1)
        low_hz, high_hz = settings.band
        filtered = _slowed(zero_phase(scores, _BIN_RATE_HZ, low_hz, high_hz, order=1))
        components = (
            fast_ica(filtered, settings.seed)
            if settings.ica == "fastica"
            else reconstruction_ica(filtered, settings.components, settings.seed)
        )
        if len(components) == 0:
            return window.withheld(f"{Reason.NO_BREATHING}: the sensor does not move")
        spectra = [rhythms(component, _ICA_RATE_HZ, tilt=0) for component in components]
        rates_bpm = [spectrum.strongest_bpm for spectrum in spectra]
        # ICA makes noise as large as breathing, so a peak must also show in the axes themselves.
        in_axes = rhythms(filtered, _ICA_RATE_HZ, tilt=1)
        clarities = [
            spectrum.clarity(own_bpm) * in_axes.clarity(own_bpm)
            for spectrum, own_bpm in zip(spectra, rates_bpm, strict=True)
        ]
        chosen = int(np.argmax(clarities))
        slow = detrended(_slowed(axes))
        wave = (slow @ components[chosen]) @ slow  # the unfiltered movement in its direction
        rate_bpm = (
            float(np.median(rates_bpm)) if settings.combine == "median" else rates_bpm[chosen]
        )
        reason = self._doubt(wave, rate_bpm)
        if reason and _has_jolt(slow):
            reason = Reason.MOVEMENT
        estimate = window.withheld(reason, rate_bpm) if reason else window.measured(rate_bpm)
        if not window.explain:
            return estimate
        return self._explained(estimate, window, axes, filtered, components, spectra, chosen)

    def _doubt(self, wave: FloatArray, rate_bpm: float) -> str:
        """Judge the rate on an unfiltered wave: a band-pass makes a rhythm out of any noise."""
        frequencies_hz, power = power_spectrum(wave, _ICA_RATE_HZ, taper_share=0.5)
        noise = np.median(power[slice(*np.searchsorted(frequencies_hz, _NOISE_BAND_HZ))])
        if np.interp(rate_bpm / 60, frequencies_hz, power) <= _MIN_PEAK_OVER_NOISE * noise:
            return f"{Reason.NO_BREATHING}: no rhythm stands out from the sensor's noise"
        low_hz, high_hz = self.parameters.band
        return rhythms(wave, _ICA_RATE_HZ, tilt=1).doubt(
            rate_bpm, (60 * low_hz, 60 * high_hz), self.parameters.min_clarity
        )

    def _explained(
        self,
        estimate: Estimate,
        window: Window,
        axes: FloatArray,
        filtered: FloatArray,
        components: FloatArray,
        spectra: list[Rhythms],
        chosen: int,
    ) -> Estimate:
        names = [signal.channel.name for signal in window.signals]
        labels = [
            f"Component {row + 1}" + (" (clearest)" if row == chosen else "")
            for row in range(len(components))
        ]

        def curves(titles: list[str], rows: FloatArray, rate_hz: float) -> tuple[Curve, ...]:
            times_s = window.start_s + np.arange(rows.shape[1]) / rate_hz
            return tuple(
                Curve(title, times_s, row) for title, row in zip(titles, rows, strict=True)
            )

        waves = curves(labels, components, _ICA_RATE_HZ)
        order = sorted(range(len(spectra)), key=lambda row: row != chosen)
        top = max(spectrum.shares.max() for spectrum in spectra)
        unit = window.signal.channel.unit or "a.u."
        steps = (
            Waves(
                "Axes in 10 ms bins",
                curves=curves(names, axes - axes.mean(axis=1, keepdims=True), _BIN_RATE_HZ),
                y_label=f"Acceleration about its mean ({unit})",
            ),
            Waves(
                "Standardised and band-passed",
                curves=curves(names, filtered, _ICA_RATE_HZ),
                y_label="Acceleration (SD)",
            ),
            Waves("Independent components", curves=waves, stacked=True),
            Spectra(
                "Components' spectra",
                curves=tuple(
                    Curve(labels[row], spectra[row].frequencies_hz, spectra[row].shares / top)
                    for row in order
                ),
                peak_hz=(estimate.best_guess_bpm or 0) / 60,
                band_hz=self.parameters.band,
                band_parameter="band",
            ),
        )
        return replace(estimate, breathing_wave=waves[chosen], steps=steps)


def _binned(signal: Signal) -> FloatArray:
    """Return the mean of each 10 ms; a slower sensor's samples are joined by straight lines."""
    if signal.rate_hz <= _BIN_RATE_HZ:
        return resample(signal.samples, signal.rate_hz, _BIN_RATE_HZ)
    bins = (np.arange(len(signal.samples)) * _BIN_RATE_HZ / signal.rate_hz).astype(int)
    return np.bincount(bins, signal.samples) / np.bincount(bins)


def _slowed(axes: FloatArray) -> FloatArray:
    return np.array([resample(axis, _BIN_RATE_HZ, _ICA_RATE_HZ) for axis in axes])


def _has_jolt(slow: FloatArray) -> bool:
    steps = np.linalg.norm(np.diff(slow), axis=0)
    per_second = np.convolve(steps, np.ones(round(_ICA_RATE_HZ)), "valid")
    return bool(per_second.max() > _JOLT_RATIO * np.quantile(per_second, 0.25) > 0)
