"""Channels on one time base, and what people and plugins have added to them."""

from dataclasses import dataclass
from datetime import datetime

from .channel import Channel, Gap
from .errors import InputError
from .results import Finding, RateResult


@dataclass(frozen=True, order=True)
class Marker:
    time_s: float
    label: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """Times are seconds from the first sample. Channel names are unique.

    `remarks` are a reader's sentences on what it assumed or doubts. `breaths_s` are reference
    breaths, and `breaths_edited` says that the user changed them. `exclusions` are stretches that
    the user ruled out. `preferred_channel` is analysed unless another is asked for.
    """

    name: str
    channels: tuple[Channel, ...]
    started_at: datetime | None = None
    device: str = ""
    subject_code: str = ""
    notes: str = ""
    remarks: tuple[str, ...] = ()
    markers: tuple[Marker, ...] = ()
    breaths_s: tuple[float, ...] = ()
    breaths_edited: bool = False
    exclusions: tuple[Gap, ...] = ()
    preferred_channel: str = ""
    results: tuple[RateResult, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def duration_s(self) -> float:
        return max((channel.duration_s for channel in self.channels), default=0.0)

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """Every channel's gaps in time order; one that several channels share is listed once."""
        return tuple(sorted({gap for channel in self.channels for gap in channel.gaps}))

    def exclusions_within(self, start_s: float, end_s: float) -> list[Gap]:
        return [gap for gap in self.exclusions if gap.start_s < end_s and start_s < gap.end_s]

    def channel(self, name: str) -> Channel:
        """Return the channel with this name or, failing that, this name in any case, or role."""
        wanted = name.strip().casefold()
        matches = (
            [channel for channel in self.channels if channel.name == name]
            or [channel for channel in self.channels if channel.name.casefold() == wanted]
            or [channel for channel in self.channels if channel.role == wanted]
        )
        if not matches:
            names = ", ".join(channel.name for channel in self.channels)
            raise InputError(f"{self.name} has no channel '{name}'; choose one of {names}.")
        return matches[0]
