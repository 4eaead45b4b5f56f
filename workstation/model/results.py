"""What plugins found, with all that is needed to find it again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import TYPE_CHECKING, Any

from .estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame

_RATES = ("rate_bpm", "best_guess_bpm", "uncertainty_bpm", "pulse_bpm")


@dataclass(frozen=True)
class RateSettings:
    """A complete recipe for a rate analysis. Parameter values are JSON values.

    `overrides` maps a window's `start_s` to parameters that the user set for that window alone.
    """

    method: str
    version: str
    channels: tuple[str, ...]
    window_s: float
    hop_s: float
    parameters: Mapping[str, Any] = field(default_factory=dict)
    overrides: Mapping[float, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class RateResult:
    settings: RateSettings
    estimates: tuple[Estimate, ...]

    def to_frame(self) -> "DataFrame":
        """Return a row for each window, with NaN for no value and the settings in `attrs`."""
        from pandas import DataFrame

        names = ["start_s", "end_s", *_RATES, "reason", "manual"]
        rows = [[getattr(estimate, name) for name in names] for estimate in self.estimates]
        frame = DataFrame(rows, columns=names).astype(dict.fromkeys(_RATES, float))
        frame.attrs.update(vars(self.settings))
        return frame

    def __repr__(self) -> str:
        settings, shown_bpm = self.settings, [e.rate_bpm for e in self.estimates if e.rate_bpm]
        rate = f", median {median(shown_bpm):.1f}/min" if shown_bpm else ""
        return (
            f"<RateResult {settings.method} {settings.version}: {len(shown_bpm)} of "
            f"{len(self.estimates)} windows of {settings.window_s:g} s measured{rate}>"
        )


@dataclass(frozen=True)
class Finding:
    """A stored strap fit (`kind` "fit") or region ranking ("regions").

    `summary` is one sentence for lists and reports; `details` holds JSON values.
    """

    kind: str
    plugin: str
    version: str
    parameters: Mapping[str, Any]
    summary: str
    details: Mapping[str, Any] = field(default_factory=dict)
