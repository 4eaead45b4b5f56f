"""What plugins found, with all that is needed to find it again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .estimate import Estimate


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


@dataclass(frozen=True)
class RateResult:
    settings: RateSettings
    estimates: tuple[Estimate, ...]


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
