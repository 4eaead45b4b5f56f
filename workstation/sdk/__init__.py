"""Everything that a plugin implements and returns. See docs/plugins.md."""

from workstation.model import (
    Curve,
    Densities,
    Estimate,
    Events,
    FloatArray,
    InputError,
    Modes,
    Reason,
    Role,
    Signal,
    Spectra,
    Step,
    TimeFrequency,
    Waves,
)

from .parameters import Band, parameter
from .pulse import PulseMethod
from .rate import RateMethod, Window

__all__ = [
    "Band",
    "Curve",
    "Densities",
    "Estimate",
    "Events",
    "FloatArray",
    "InputError",
    "Modes",
    "PulseMethod",
    "RateMethod",
    "Reason",
    "Role",
    "Signal",
    "Spectra",
    "Step",
    "TimeFrequency",
    "Waves",
    "Window",
    "parameter",
]
