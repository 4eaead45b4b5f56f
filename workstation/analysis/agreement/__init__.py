"""How well methods agree with a reference: the statistics, the trials that feed them, the table."""

from .statistics import (
    Agreement,
    BlandAltman,
    Errors,
    Pairs,
    agreement,
    bland_altman,
    errors,
    own_agreement,
    pair_up,
)

__all__ = [
    "Agreement",
    "BlandAltman",
    "Errors",
    "Pairs",
    "agreement",
    "bland_altman",
    "errors",
    "own_agreement",
    "pair_up",
]
