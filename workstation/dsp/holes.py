"""Missing samples: where they are, and lines across the short holes, for analysis only."""

import numpy as np

from workstation.model import FloatArray, IntArray

MAX_BRIDGED_S = 0.25


def holes_in(samples: FloatArray) -> IntArray:
    """Return the first index and the stop index of each run of NaN, as (hole, 2)."""
    return np.flatnonzero(np.diff(np.isnan(samples), prepend=False, append=False)).reshape(-1, 2)


def bridged(samples: FloatArray, rate_hz: float, longest_s: float = MAX_BRIDGED_S) -> FloatArray:
    """Return the samples with a straight line across each hole of up to `longest_s`.

    A hole at either end stays, as nothing is known of its length.
    """
    holes = holes_in(samples)
    firsts, stops = holes.T
    short = (stops - firsts <= longest_s * rate_hz + 0.01) & (firsts > 0) & (stops < len(samples))
    if not short.any():
        return samples
    missing = np.flatnonzero(np.isnan(samples))[np.repeat(short, stops - firsts)]
    rims = np.unique(holes[short] - (1, 0))
    filled = samples.copy()
    filled[missing] = np.interp(missing, rims, samples[rims])
    return filled
