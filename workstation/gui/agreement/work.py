"""What the agreement view computes, away from the window's thread."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from workstation.analysis.agreement_trials import STUDY_LENGTHS_S, MethodAgreement, pool, run_trial
from workstation.analysis.reference import Reference, is_independent
from workstation.analysis.settings import rate_settings
from workstation.model import InputError, Progress, RateResult, RateSettings, Recording
from workstation.sdk import RateMethod
from workstation.sdk.discovery import catalog


@dataclass(frozen=True)
class Outcome:
    """`usable` names every method that could be compared; `problems` has one sentence a failure."""

    usable: tuple[str, ...]
    results: dict[str, MethodAgreement]
    problems: tuple[str, ...]


def compare_methods(
    recording: Recording,
    result: RateResult,
    reference: Reference,
    others: Sequence[str],
    with_lengths: bool,
    earlier: Mapping[str, MethodAgreement],
    progress: Progress,
) -> Outcome:
    """Score `result`, and `others` with their defaults on its windows, reusing `earlier` work."""
    usable = _usable_settings(recording, result.settings, reference)
    wanted = [name for name in dict.fromkeys([result.settings.method, *others]) if name in usable]
    results: dict[str, MethodAgreement] = {}
    problems = []
    for done, name in enumerate(wanted):
        if name in earlier and (earlier[name].lengths or not with_lengths):
            results[name] = earlier[name]
            continue
        try:
            trial = run_trial(
                recording,
                usable[name],
                reference,
                (*STUDY_LENGTHS_S, result.settings.window_s) if with_lengths else (),
                result if usable[name] is result.settings else None,
                lambda share: progress((done + share) / len(wanted)),  # noqa: B023
            )
            results[name] = pool([trial])
        except InputError as error:
            problems.append(str(error))
    return Outcome(tuple(usable), results, tuple(problems))


def _usable_settings(
    recording: Recording, own: RateSettings, reference: Reference
) -> dict[str, RateSettings]:
    plugins = catalog().all(RateMethod)
    own_roles = next((plugin.roles for plugin in plugins if plugin.name == own.method), None)
    found = {own.method: own}
    for plugin in plugins:
        if plugin.name not in found:
            with suppress(InputError):  # it needs other channels, or a longer window
                found[plugin.name] = rate_settings(
                    recording,
                    plugin.name,
                    channel=own.channels[0] if plugin.roles == own_roles else None,
                    window_s=own.window_s,
                    hop_s=own.hop_s,
                )
    return {name: each for name, each in found.items() if is_independent(reference, each)}
