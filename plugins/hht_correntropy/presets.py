"""The method's named sets of parameters. docs/methods.md says which values the paper gives."""

from workstation.sdk import Preset

PRESETS = {
    "paper": Preset(
        "As printed: 30 s at 50 Hz, a 3 Hz low-pass that leaves the pulse among the modes, N/5 "
        "bins, 10 s segments and lags up to N/10. Its rates are biased; see the manual.",
        {
            "cutoff_hz": 3.0,
            "working_rate_hz": 50.0,
            "stopping": "pointwise",
            "max_sifts": 100,
            "max_modes": 10,
            "weighting": "none",
            "bins": "N/5",
            "interval_s": "paper",
            "segment_s": 10.0,
            "lag_share": "paper",
            "smoothing_hz": 0.01,
        },
        window_s=30.0,
    ),
    "any-rate": Preset(
        "Looks for breathing from 4 to 60/min, where the paper's band has only 12 to 20.",
        {"band": "any"},
        any_rate=True,
    ),
}
