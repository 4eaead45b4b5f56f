"""Named sets of parameters that a plugin ships."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Preset:
    """Parameters that are left out keep their defaults, and so does a `window_s` of None.

    A preset for `any_rate` is offered when windows are withheld as outside the band.
    """

    summary: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    window_s: float | None = None
    any_rate: bool = False
