"""The parameters by which several methods decide to withhold a rate."""

from workstation.sdk import parameter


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
