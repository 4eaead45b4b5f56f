"""The parameters by which several methods decide to withhold a rate."""

from workstation.sdk import Reason, parameter


def least_clarity(default: float, of: str) -> float:
    return parameter(
        default,
        f"Withhold the rate if less than this share of {of} is near it.",
        label="Least clarity",
        limits=(0.0, 1.0),
    )


def most_unevenness(default: float) -> float:
    return parameter(
        default,
        "Withhold the rate if the breaths' lengths vary by more than this share (SD / mean).",
        label="Most unevenness",
        limits=(0.0, 2.0),
    )


def too_uneven(unevenness: float, max_unevenness: float) -> str:
    """Return the reason, or "" if the breaths are even enough."""
    if unevenness <= max_unevenness:
        return ""
    return (
        f"{Reason.NO_BREATHING}: the breaths are too uneven (unevenness {unevenness:.2f}, "
        f"limit {max_unevenness:g})"
    )
