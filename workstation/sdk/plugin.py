"""What the three kinds of plugin have in common."""

import dataclasses
from abc import ABC
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from workstation.model import InputError, Role

from .parameters import ParameterSpec, describe
from .presets import Preset


@dataclass(frozen=True)
class NoParameters:
    pass


class Plugin(ABC):
    """An algorithm. An instance holds one choice of parameters and serves one run.

    `roles` has an entry for each input: the channel roles that will do, the best first.
    Raise `version` whenever results change; it is stored with them.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    version: ClassVar[str]
    summary: ClassVar[str] = ""
    roles: ClassVar[tuple[tuple[Role, ...], ...]]
    min_window_s: ClassVar[float] = 16.0
    Parameters: ClassVar[type] = NoParameters
    presets: ClassVar[Mapping[str, Preset]] = {}

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        """Check `values`, by parameter name, and take the defaults for the rest."""
        specs = {spec.name: spec for spec in self.parameter_specs()}
        values = values or {}
        for key in values:
            if key not in specs:
                known = f"choose from {', '.join(specs)}" if specs else "it takes none"
                raise InputError(f"{self.name} has no parameter '{key}'; {known}.")
        self.parameters: Any = self.Parameters(
            **{key: specs[key].parse(value) for key, value in values.items()}
        )

    @classmethod
    def parameter_specs(cls) -> tuple[ParameterSpec, ...]:
        return describe(cls.Parameters)

    @classmethod
    def shipped_presets(cls) -> dict[str, Preset]:
        """Return `presets`, unless the plugin uses that name for something of its own."""
        named = cls.presets if isinstance(cls.presets, Mapping) else {}
        return {name: preset for name, preset in named.items() if isinstance(preset, Preset)}

    def parameter_values(self) -> dict[str, Any]:
        """Return every parameter as a JSON value."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in dataclasses.asdict(self.parameters).items()
        }

    def is_steered(self) -> bool:
        """Say whether a manual parameter is away from its default."""
        return any(
            spec.manual and getattr(self.parameters, spec.name) != spec.default
            for spec in self.parameter_specs()
        )

    def basis_of_manual_choices(self) -> object:
        """Return what gives a manual parameter its meaning. The window drops them when it changes.

        By default that is every other parameter: mode 3 of another decomposition is another mode.
        """
        specs = self.parameter_specs()
        return [getattr(self.parameters, spec.name) for spec in specs if not spec.manual]
