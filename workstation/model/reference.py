"""A row of a reference that gives rates rather than breaths."""

from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class ReferenceRate:
    start_s: float
    end_s: float
    rate_bpm: float
