"""Picks the signals, their sample rates and any marked breaths from a MATLAB file's variables."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.model import InputError

from ..labels import read_label, time_unit_in
from ..limits import check_channels
from ..options import SECONDS_IN
from ..table import Column, Table
from .variables import Variables, read_variables

_RATE = re.compile(
    r"(?i)(.*_)?(fs|sr|sf|srate|sfreq|freq|hz|f?sampl\w*(rate|freq\w*)|fsample)(_.*)?|fs.*"
)
# Parts of a path that say nothing about the signal.
_PLAIN = frozenset({"signal", "signals", "data", "y", "v", "val", "value", "values", "sig"})


@dataclass(frozen=True, eq=False)
class MatlabSignals:
    """A table for each length and rate, the one with most rows first."""

    tables: list[Table]
    breaths_s: tuple[float, ...]


def read_matlab(path: Path) -> MatlabSignals:
    variables = read_variables(path)
    arrays = {
        place: value if value.ndim == 1 or value.shape[0] >= value.shape[1] else value.T
        for place, value in variables.items()
        if value.dtype.kind != "U" and value.ndim in (1, 2) and value.size > 1
    }
    if not arrays:
        raise InputError(
            f"{path.name} has no numeric vector or matrix; save the samples as one, as tables and "
            "objects cannot be read."
        )
    rates_hz = {place: _rate_hz(variables, place) for place in arrays}
    longest = max(arrays, key=lambda place: len(arrays[place]))
    rows, main_hz = len(arrays[longest]), rates_hz[longest]
    groups: dict[tuple[int, float | None], list[Column]] = defaultdict(list)
    for place, values in arrays.items():
        rate_hz = rates_hz[place] or main_hz
        # Labels and results are vectors too, but only a signal lasts as long as the longest.
        lasts = main_hz and rate_hz and abs(len(values) / rate_hz * main_hz / rows - 1) < 0.1
        if len(values) == rows or lasts:
            check_channels(path.name, sum(map(len, groups.values())) + values[0].size)
            groups[len(values), rate_hz] += _columns(variables, place, values)
    ordered = sorted(groups.items(), key=lambda group: -group[0][0])
    tables = [Table(path.name, tuple(columns), rate_hz) for (_, rate_hz), columns in ordered]
    return MatlabSignals(tables, _breaths_s(variables, main_hz))


def _columns(variables: Variables, place: tuple[str, ...], values: np.ndarray) -> list[Column]:
    name = " ".join(part for part in place if part.lower() not in _PLAIN) or place[-1]
    if values.ndim == 1:
        return [Column(name, values.astype(float))]
    count = values.shape[1]
    labels = [
        str(text).strip() for text in variables.get((*place[:-1], "labels"), np.empty(0)).flat
    ]
    if len(labels) != count:
        is_accelerometer = count == 3 and read_label(f"{name} x").role == "accel_x"
        labels = [f"{name} {each}" for each in ("xyz" if is_accelerometer else range(1, count + 1))]
    return [Column(label, values[:, index].astype(float)) for index, label in enumerate(labels)]


def _rate_hz(variables: Variables, place: tuple[str, ...]) -> float | None:
    """Return the rate that is stored closest to the signal, or under the signal's name."""
    scalars = {at: value.item() for at, value in variables.items() if value.size == 1}
    own = _words(place)
    candidates = [
        (len(own & _words(at)), -len(_words(at) - own), float(value))
        for at, value in scalars.items()
        if not isinstance(value, str) and value > 0 and any(map(_RATE.fullmatch, at[-2:]))
    ]
    if candidates:
        closest = {rate_hz for *fit, rate_hz in candidates if fit == [*max(candidates)[:2]]}
        return closest.pop() if len(closest) == 1 else None
    # AcqKnowledge exports the interval between samples.
    interval, unit = scalars.get(("isi",)), time_unit_in(str(scalars.get(("isi_units",))))
    return 1 / (interval * SECONDS_IN[unit]) if interval and unit else None


def _words(place: tuple[str, ...]) -> set[str]:
    return set(re.sub(r"^fs(?=\w)", "fs_", "_".join(place).lower()).split("_")) - _PLAIN


def _breaths_s(variables: Variables, rate_hz: float | None) -> tuple[float, ...]:
    """CapnoBase marks where each breath out starts, as sample numbers from 1."""
    marks = variables.get(("labels", "co2", "startexp", "x"))
    rate_hz = _rate_hz(variables, ("co2",)) or rate_hz
    if marks is None or not rate_hz:
        return ()
    return tuple(((np.sort(marks[np.isfinite(marks)], axis=None) - 1.0) / rate_hz).tolist())
