"""Turns what the user asked to have validated into trials, one recording at a time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from workstation.formats.reference import ReferenceFile, read_reference
from workstation.model import InputError, Progress, Recording, ignore_progress

from .agreement_trials import MethodAgreement, Trial, pool, run_trial
from .reference import Reference, channel_reference, file_reference, own_reference
from .settings import check_windows, default_method, rate_method, rate_settings


@dataclass(frozen=True)
class ValidationRequest:
    """None, or no method, takes the default for each recording.

    `reference` is a channel's name or a file. A parameter goes to every method that has it.
    """

    methods: tuple[str, ...] = ()
    reference: str | ReferenceFile | None = None
    channel: str | None = None
    window_s: float | None = None
    hop_s: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    lengths_s: tuple[float, ...] = ()

    def check(self, recording_count: int) -> None:
        """Raise InputError now for what would fail on every recording."""
        file = self.reference
        if isinstance(file, ReferenceFile) and recording_count > 1 and not file.names_recordings:
            raise InputError(
                f"{file.name} does not say which recording its rows belong to; add a column "
                "'recording', or validate one recording at a time."
            )
        if not all(0 < length_s < math.inf for length_s in self.lengths_s):
            raise InputError("A window length must be a positive number of seconds; correct it.")
        for method in self.methods:
            rate_method(method)(self._parameters_of(method, self.methods))
            check_windows(rate_method(method), self._window_s(self.methods), self.hop_s)

    def trials(self, recording: Recording, progress: Progress = ignore_progress) -> list[Trial]:
        """Return a trial for each method, all on the same windows."""
        methods = tuple(dict.fromkeys(self.methods)) or (default_method(recording, self.channel),)
        if isinstance(self.reference, ReferenceFile):
            person = self.reference.rows_of(recording.name).person
            recording = replace(recording, subject_code=person or recording.subject_code)
        trials: list[Trial] = []
        for method in methods:
            settings = rate_settings(
                recording,
                method,
                channel=self.channel,
                window_s=self._window_s(methods),
                hop_s=self.hop_s,
                parameters=self._parameters_of(method, methods),
            )
            reference = self._named_reference(recording) or own_reference(recording, settings)
            if reference is None:
                raise InputError(
                    f"{recording.name} has no marked breaths or respiration channel to hold "
                    f"{method} against; name a channel or a file with --reference."
                )
            trial = run_trial(
                recording,
                settings,
                reference,
                self.lengths_s,
                progress=lambda share: progress((len(trials) + share) / len(methods)),
            )
            if not np.isfinite(trial.pairs.reference_bpm).any():
                raise InputError(
                    f"The reference ({reference.label}) gives no rate for any window of "
                    f"{recording.name}; check its times, or choose another."
                )
            trials.append(trial)
        return trials

    def _named_reference(self, recording: Recording) -> Reference | None:
        if isinstance(self.reference, ReferenceFile):
            return file_reference(self.reference, recording)
        if self.reference is None:
            return None
        try:
            return channel_reference(recording, self.reference)
        except InputError:
            names = ", ".join(channel.name for channel in recording.channels)
            raise InputError(
                f"The reference '{self.reference}' is neither a file nor a channel of "
                f"{recording.name}; name a file, or one of {names}."
            ) from None

    def _window_s(self, methods: Sequence[str]) -> float:
        """Take the user's window, else the table's if it suits, else the first method's."""
        if self.window_s is not None:
            return self.window_s
        plugins = [rate_method(method) for method in methods]
        table_s = self.reference.window_s() if isinstance(self.reference, ReferenceFile) else None
        longest_s = 2 * plugins[0].default_window_s
        if table_s and all(plugin.min_window_s <= table_s <= longest_s for plugin in plugins):
            return table_s
        return plugins[0].default_window_s

    def _parameters_of(self, method: str, methods: Sequence[str]) -> dict[str, Any]:
        """Leave out what is meant for another method; an unknown name stays, to be refused."""
        names = {each: {s.name for s in rate_method(each).parameter_specs()} for each in methods}
        for_others = set().union(*names.values()) - names[method]
        return {key: value for key, value in self.parameters.items() if key not in for_others}


def named_reference(name: str | Path | None) -> str | ReferenceFile | None:
    """Read the file that `name` points to; anything else is taken for a channel's name."""
    if name is None:
        return None
    return read_reference(Path(name)) if isinstance(name, Path) or Path(name).is_file() else name


def pool_by_method(trials: Iterable[Trial]) -> list[MethodAgreement]:
    groups: dict[str, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(trial.settings.method, []).append(trial)
    return [pool(group) for group in groups.values()]
