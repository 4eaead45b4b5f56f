"""A run of estimates in a few numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.model import Estimate


@dataclass(frozen=True)
class RateSummary:
    """The rates are those of shown windows alone; `reasons` counts the rest, commonest first."""

    windows: int
    shown: int
    manual: int
    median_bpm: float | None
    range_bpm: tuple[float, float] | None
    pulse_bpm: float | None
    reasons: tuple[tuple[str, int], ...]

    @property
    def shown_share(self) -> float:
        return self.shown / self.windows if self.windows else 0.0


def summarize(estimates: Sequence[Estimate]) -> RateSummary:
    rates_bpm = [estimate.rate_bpm for estimate in estimates if estimate.rate_bpm is not None]
    pulses_bpm = [estimate.pulse_bpm for estimate in estimates if estimate.pulse_bpm is not None]
    reasons = Counter(e.reason.partition(":")[0] for e in estimates if e.rate_bpm is None)
    return RateSummary(
        windows=len(estimates),
        shown=len(rates_bpm),
        manual=sum(estimate.manual for estimate in estimates),
        median_bpm=float(np.median(rates_bpm)) if rates_bpm else None,
        range_bpm=(min(rates_bpm), max(rates_bpm)) if rates_bpm else None,
        pulse_bpm=float(np.median(pulses_bpm)) if pulses_bpm else None,
        reasons=tuple(reasons.most_common()),
    )
