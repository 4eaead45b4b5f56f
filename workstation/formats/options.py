"""What the user says about a file that does not say it itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """`columns` gives each column a role by position: a `Role`, "time" or "skip"."""

    rate_hz: float | None = None
    columns: tuple[str, ...] = ()
