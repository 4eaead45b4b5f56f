"""The functions that programs may rely on. See docs/python-api.md."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from workstation.analysis import rates
from workstation.analysis.agreement_request import (
    ValidationRequest,
    named_reference,
    pool_by_method,
)
from workstation.analysis.agreement_trials import MethodAgreement
from workstation.analysis.fit import assess_fit, fit_criterion
from workstation.analysis.regions import Comparison, compare, region_ranking, sites_in, with_regions
from workstation.analysis.settings import rate_settings
from workstation.formats import ReadOptions, read_recording
from workstation.model import Channel, Estimate, Gap, InputError, RateResult, Recording, Role
from workstation.sdk import Fit
from workstation.simulation import example_recording

__all__ = [
    "Channel",
    "Comparison",
    "Estimate",
    "Fit",
    "InputError",
    "MethodAgreement",
    "RateResult",
    "Recording",
    "Role",
    "analyze",
    "check_fit",
    "compare_regions",
    "example_recording",
    "exclude",
    "explain",
    "read",
    "validate",
]


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    time_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Recording:
    """Open a recording in any supported format; the options are those of `breath analyze`."""
    options = ReadOptions(rate_hz, tuple(columns), time_unit, decimal, encoding, sheet)
    return read_recording(Path(path), options)


def exclude(recording: Recording, spans_s: Sequence[tuple[float, float]]) -> Recording:
    """Return the recording with exactly these (start_s, end_s) stretches ruled out."""
    for start_s, end_s in spans_s:
        if not 0 <= start_s < end_s < float("inf"):
            raise InputError(f"Cannot exclude {start_s:g} to {end_s:g} s; the start comes first.")
    return replace(recording, exclusions=tuple(Gap(*span_s) for span_s in sorted(spans_s)))


def analyze(
    recording: Recording,
    method: str | None = None,
    *,
    channel: str | None = None,
    window_s: float | None = None,
    hop_s: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    overrides: Mapping[float, Mapping[str, Any]] | None = None,
) -> RateResult:
    """Estimate every whole window. `overrides` sets parameters for single windows, by `start_s`."""
    settings = rate_settings(
        recording,
        method,
        channel=channel,
        window_s=window_s,
        hop_s=hop_s,
        parameters=parameters,
        overrides=overrides,
    )
    return rates.analyze(recording, settings)


def explain(
    recording: Recording,
    start_s: float,
    method: str | None = None,
    *,
    channel: str | None = None,
    window_s: float | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Estimate:
    """Estimate the window at `start_s`, with its `steps`, `breathing_wave` and `beats_s`."""
    settings = rate_settings(
        recording, method, channel=channel, window_s=window_s, parameters=parameters
    )
    return rates.explain(recording, settings, start_s)


def check_fit(
    recording: Recording,
    method: str | None = None,
    *,
    channel: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Fit:
    """Judge how the strap sat, as `breath strap` does. `channel` picks one of several sensors."""
    return assess_fit(recording, fit_criterion(method, parameters), channel)


def compare_regions(
    recordings: Sequence[Recording],
    method: str | None = None,
    *,
    channel: str | None = None,
    regions: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
) -> Comparison:
    """Rank the recordings' pulse waves, as `breath regions` does. `regions` names each in turn."""
    sites = sites_in(recordings, channel)
    ranking = region_ranking(method, parameters)
    return compare(with_regions(sites, regions) if regions else sites, ranking)


def validate(
    recordings: Sequence[Recording],
    methods: Sequence[str] = (),
    *,
    reference: str | Path | None = None,
    channel: str | None = None,
    window_s: float | None = None,
    hop_s: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    lengths_s: Sequence[float] = (),
) -> list[MethodAgreement]:
    """Score each method against a channel or a reference file, as `breath validate` does."""
    request = ValidationRequest(
        tuple(methods),
        named_reference(reference),
        channel,
        window_s,
        hop_s,
        parameters or {},
        tuple(lengths_s),
    )
    request.check(len(recordings))
    return pool_by_method(trial for each in recordings for trial in request.trials(each))
