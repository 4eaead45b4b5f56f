"""Decides what each column is: by the user's word, by its name, or else by its numbers."""

from dataclasses import dataclass

import numpy as np

from workstation.model import ACCEL_ROLES, PULSE_ROLES, FloatArray, InputError, Role

from ..labels import bare_axis, read_label
from ..options import SKIP, TIME, ReadOptions
from .columns import Column, Table
from .rhythm import pulse_strength
from .stamps import mostly_rises

# What gravity reads as: in g, m/s², mg, and the counts of common sensors.
_GRAVITY = (1.0, 9.81, 64.0, 256.0, 1000.0, 2048.0, 4096.0, 8192.0, 16384.0)
_MIN_PULSE_RATE_HZ = 8.0
_LOOKED_AT = 200_000


@dataclass(frozen=True)
class Roles:
    """One of `COLUMN_ROLES` for each column. Several may be the time; the best is used."""

    of_columns: tuple[str, ...]
    guessed: tuple[int, ...] = ()
    clearest: int | None = None


def given_roles(source: str, roles: tuple[str, ...], count: int) -> list[str]:
    """Return the user's roles for `count` columns; those beyond the list are skipped."""
    if any(role != SKIP for role in roles[count:]):
        raise InputError(
            f"--columns lists {len(roles)} roles and {source} has {count} "
            f"column{'s' * (count != 1)}; give one role a column."
        )
    return [*roles, *[SKIP] * count][:count]


def column_roles(table: Table, options: ReadOptions, rate_hz: float | None = None) -> Roles:
    """`rate_hz`, once known, helps to tell which of several unnamed waves is a pulse."""
    roles = stated_roles(table, options)
    if options.columns:
        return Roles(tuple(role or SKIP for role in roles))
    unknown = [index for index, role in enumerate(roles) if role is None]
    guesses: dict[int, Role] = {}
    clearest = None
    if not set(roles) & {*PULSE_ROLES, *ACCEL_ROLES}:
        guesses = _guess_axes(table, unknown)
        if not guesses:
            pulses, clearest = _guess_pulses(table, unknown, Role.RESPIRATION in roles, rate_hz)
            guesses = dict.fromkeys(pulses, Role.PPG)
    final = [role or guesses.get(index, Role.OTHER) for index, role in enumerate(roles)]
    return Roles(tuple(final), tuple(guesses), clearest)


def stated_roles(table: Table, options: ReadOptions) -> list[str | None]:
    """Return the roles that the user or the names give, and find the time; None is unknown."""
    roles = [_named_role(column) for column in table.columns]
    if options.columns:
        given = options.columns
        if table.is_log and TIME not in given and len(given) < len(roles):
            given = (TIME, *given)
        chosen = given_roles(table.source, given, len(roles))
        unlisted = [TIME if role == TIME else SKIP for role in roles[len(given) :]]
        return [*chosen] if TIME in given else [*chosen[: len(given)], *unlisted]
    _name_bare_axes(table, roles)
    _name_bare_colours(table, roles)
    if TIME not in roles:
        for index, column in enumerate(table.columns):
            if roles[index] is None and len(roles) > 1 and mostly_rises(column.values):
                counts = np.nanmedian(np.diff(column.values[:_LOOKED_AT])) == 1
                roles[index] = Role.OTHER if counts and not options.time_unit else TIME
    return roles


def _named_role(column: Column) -> str | None:
    if column.is_clock:
        return TIME
    known = np.count_nonzero(np.isfinite(column.values))
    role = column.role or column.label.role
    if column.label.is_time and known:
        # A lone "T" is as often a temperature.
        return TIME if len(column.name) > 1 or mostly_rises(column.values) else None
    if role in (None, Role.OTHER) and known < min(5, len(column.values)):
        return SKIP
    return role


def _name_bare_axes(table: Table, roles: list[str | None]) -> None:
    """Take X, Y and Z for an accelerometer's, unless the file is named after another sensor."""
    axes = {
        index: axis
        for index, column in enumerate(table.columns)
        if roles[index] is None and (axis := bare_axis(column.name))
    }
    if set(axes.values()) == set(ACCEL_ROLES):
        foreign = Role.ACCEL_X in roles or _is_named_after(table, "gyro", "magn", "orient")
        for index, axis in axes.items():
            roles[index] = Role.OTHER if foreign else axis


def _name_bare_colours(table: Table, roles: list[str | None]) -> None:
    """Take R and G for red and green, beside IR or B."""
    names = [column.name.casefold() for column in table.columns]
    if "r" in names and (Role.IR in roles or {"g", "b"} <= set(names)):
        for index, name in enumerate(names):
            roles[index] = {"r": Role.RED, "g": Role.GREEN}.get(name, roles[index])


def _is_named_after(table: Table, *sensors: str) -> bool:
    name = table.source.casefold()
    return any(sensor in name for sensor in sensors) and "acc" not in name


def _guess_axes(table: Table, unknown: list[int]) -> dict[int, Role]:
    """Find three neighbouring columns whose combined length stays near gravity."""
    for first in unknown:
        trio = range(first, first + 3)
        if not set(trio) <= set(unknown):
            continue
        axes = np.array([table.columns[index].values[:_LOOKED_AT] for index in trio])
        axes = axes[:, (np.abs(axes) < 1e9).all(axis=0)]
        if axes.shape[1] < 2 or np.mean(np.diff(axes) != 0, axis=1).min() < 0.1:
            continue
        low, length, high = np.quantile(np.linalg.norm(axes, axis=0), (0.25, 0.5, 0.75))
        is_gravity = np.isclose(length, _GRAVITY, rtol=0.12).any() and high - low < 0.2 * length
        # Three light levels can add up to anything, but none of them is small or negative.
        is_tilted = np.median(axes, axis=1).min() < 0.35 * length or np.isclose(length, 9.81, 0.05)
        if (is_gravity and is_tilted) or (len(unknown) == 3 and "acc" in table.source.casefold()):
            return dict(zip(trio, ACCEL_ROLES, strict=True))
    return {}


def _guess_pulses(
    table: Table, unknown: list[int], has_respiration: bool, rate_hz: float | None
) -> tuple[list[int], int | None]:
    """Return the unnamed columns that are pulse waves, and the clearest if it is not the first."""
    if rate_hz and rate_hz < _MIN_PULSE_RATE_HZ:
        return [], None
    names = [table.columns[index].name for index in unknown]
    if not any(names) and read_label(table.source.partition(".")[0]).role is Role.RESPIRATION:
        has_respiration = True
    waves = [index for index in unknown if _is_wave(table.columns[index].values)]
    if len(waves or unknown) == 1 and not has_respiration:
        only = (waves or unknown)[0]
        # A flat column is still the pulse wave, and deserves the message that it is flat.
        return ([only] if waves or len(table.columns) <= 2 else []), None
    strengths = {index: pulse_strength(table.columns[index].values, rate_hz) for index in waves}
    best = max(strengths.values(), default=0.0)
    pulses = [index for index, strength in strengths.items() if strength > 0.5 * best]
    if pulses and strengths[pulses[0]] < 0.8 * best:
        return pulses, max(pulses, key=strengths.__getitem__)
    return pulses, None


def _is_wave(values: FloatArray) -> bool:
    """Tell a wave from a switch, a counter, or a reading that is renewed once a second."""
    values = values[np.isfinite(values)]
    middle = values[max(len(values) - _LOOKED_AT, 0) // 2 :][:_LOOKED_AT]
    steps = np.diff(middle)
    rises, falls = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    counts = int(np.sum(steps == 1)) > 0.8 * len(steps)
    return len(np.unique(middle)) > 4 and min(rises, falls) > 0.015 * len(steps) and not counts
