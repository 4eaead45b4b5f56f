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

from .fit import Fit, FitCriterion, Trace, Verdict
from .parameters import Band, parameter
from .presets import Preset
from .pulse import PulseMethod
from .rate import RateMethod, Window
from .regions import Region, RegionRanking, RegionScore

__all__ = [
    "Band",
    "Curve",
    "Densities",
    "Estimate",
    "Events",
    "Fit",
    "FitCriterion",
    "FloatArray",
    "InputError",
    "Modes",
    "Preset",
    "PulseMethod",
    "RateMethod",
    "Reason",
    "Region",
    "RegionRanking",
    "RegionScore",
    "Role",
    "Signal",
    "Spectra",
    "Step",
    "TimeFrequency",
    "Trace",
    "Verdict",
    "Waves",
    "Window",
    "parameter",
]
