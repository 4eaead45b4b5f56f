"""What the simulated person and sensor do."""

from dataclasses import dataclass

Spans = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Scenario:
    """Sizes are shares of the pulse's height unless said otherwise. Spans are (start_s, end_s)."""

    breathing_bpm: float = 15.0
    pulse_bpm: float = 72.0
    # The three ways in which breathing shows in a pulse wave. The last is a share of the interval.
    amplitude_modulation: float = 0.1
    baseline_modulation: float = 0.15
    interval_modulation: float = 0.04
    # Standard deviations of what varies by chance: the breathing rate (a share of it), each beat's
    # interval (a share of it), each beat's height, the slow baseline, and every sample.
    breathing_variation: float = 0.0
    interval_variation: float = 0.008
    amplitude_variation: float = 0.01
    drift: float = 0.1
    noise: float = 0.01
    # The infrared pulse's height as a share of its mean level, and red's relative to infrared's.
    perfusion: float = 0.02
    ratio_of_ratios: float = 0.55
    # From 0, off the skin, to 1. Below 0.35 it is loose, and above 0.7 it squeezes the pulse.
    strap_tension: float = 0.55
    # How far breathing tilts the accelerometer.
    chest_motion_g: float = 0.01
    movement_size: float = 4.0
    movements: Spans = ()
    clippings: Spans = ()
    dropouts: Spans = ()
    seed: int = 0
    # The circulation's own slow wave, as a multiple of the default sizes of the three modulations.
    # Its rate and its size vary by `vascular_variation` (a standard deviation, as a share).
    vascular_wave: float = 0.0
    vascular_bpm: float = 6.0
    vascular_variation: float = 0.25
    # The share of beats that come early and small, and are made up for by a pause.
    early_beats: float = 0.0
