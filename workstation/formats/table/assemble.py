"""Puts a table's columns, roles and clock together, and checks that the whole makes sense."""

import numpy as np

from workstation.model import PULSE_ROLES, Channel, FloatArray, InputError, Recording, Role

from ..gaps import total_s, with_missing_as_gaps
from ..labels import unique_names
from ..options import SKIP, TIME, ReadOptions
from .clock import Clock, fit_clock
from .columns import Column, Table
from .rhythm import implied_pulse_bpm, is_possible_pulse
from .roles import Roles, column_roles, stated_roles
from .timebase import Timebase, find_timebase

_SCATTERED_SPAN_S = 6 * 3600.0
_SCATTERED_SHARE = 0.01


def recording_from(table: Table, name: str, options: ReadOptions) -> Recording:
    if table.ambiguity and not options.columns:
        raise InputError(table.ambiguity)
    stated = stated_roles(table, options)
    if all(role in (TIME, SKIP) for role in stated):
        raise InputError(
            f"{table.source} has no column of samples, only times, NaN or empty cells; check the "
            "file, or say what its columns are with --columns."
        )
    times = [column for column, role in zip(table.columns, stated, strict=True) if role == TIME]
    timebase = find_timebase(table, times, options)
    _check_one_sitting(table, timebase.clock)
    roles = column_roles(table, options, timebase.clock.rate_hz)
    names = _channel_names(table, roles)
    channels = tuple(
        _channel(column, names[index], Role(role), timebase)
        for index, (column, role) in enumerate(zip(table.columns, roles.of_columns, strict=True))
        if role not in (TIME, SKIP)
    )
    if not any(np.isfinite(channel.samples[:]).any() for channel in channels):
        raise InputError(
            f"{table.source} has no numbers for {', '.join(each.name for each in channels)}, only "
            "NaN, text or empty cells; check the sensor and the export."
        )
    remarks = [*table.remarks, *timebase.remarks, *timebase.clock.remarks]
    if roles.guessed:
        remarks.append(_guess_remark(table, roles))
    if damaged := table.damaged_rows:
        remarks.append(f"Torn or merged lines ({damaged}) are read as missing samples.")
    if lost := len(table.columns[0].values) - len(table.columns[0].values[timebase.rows]):
        remarks.append(f"Rows at the start or end without a fitting time ({lost}) are left out.")
    remarks += _pulse_doubts(table.source, channels, timebase)
    return Recording(
        name,
        channels,
        started_at=timebase.started_at,
        device=table.device,
        remarks=tuple(remarks),
        preferred_channel="" if roles.clearest is None else names[roles.clearest],
    )


def _check_one_sitting(table: Table, clock: Clock) -> None:
    span_s = clock.timing.times_s[-1] if clock.timing else 0.0
    covered_s = span_s - total_s(clock.gaps)
    if span_s > _SCATTERED_SPAN_S and covered_s < _SCATTERED_SHARE * span_s:
        torn = f", with {table.damaged_rows} torn or merged lines" if table.damaged_rows else ""
        raise InputError(
            f"{table.source} is not one recording: its time stamps scatter {covered_s:.0f} s of "
            f"samples over {span_s / 3600:.0f} hours{torn}; save one unbroken stretch as a file of "
            "its own."
        )


def _channel_names(table: Table, roles: Roles) -> list[str]:
    """A column without a name is called after its role, or else its position."""
    return unique_names(
        column.name or ("" if role in (TIME, SKIP, Role.OTHER) else role)
        for column, role in zip(table.columns, roles.of_columns, strict=True)
    )


def _channel(column: Column, name: str, role: Role, timebase: Timebase) -> Channel:
    samples, clock = column.values[timebase.rows], timebase.clock
    if timebase.times_s is not None:
        samples, clock = _own_rows(samples, timebase.times_s) or (samples, clock)
    label = column.label
    channel = Channel(
        name,
        role,
        clock.rate_hz,
        samples,
        unit=label.unit,
        region=label.region,
        polarity=label.polarity,
        timing=clock.timing,
        gaps=clock.gaps,
    )
    return with_missing_as_gaps(channel)


def _own_rows(samples: FloatArray, times_s: FloatArray) -> tuple[FloatArray, Clock] | None:
    """Where sensors with different rates share a table, return one column's samples and clock.

    An empty cell is then no loss, only another sensor's row: it does not lengthen the usual step.
    """
    filled = np.flatnonzero(~np.isnan(samples))
    skips = np.diff(filled) > 1
    if np.count_nonzero(skips) < 10:
        return None
    steps_s = np.diff(times_s[filled])
    if np.median(steps_s[skips]) > 1.4 * np.median(steps_s):
        return None
    clock = fit_clock(times_s[filled], origin_s=0.0)
    return (samples[filled], clock) if clock else None


def _guess_remark(table: Table, roles: Roles) -> str:
    titles = [
        f"'{table.columns[index].name}'" if table.columns[index].name else f"column {index + 1}"
        for index in roles.guessed
    ]
    is_pulse = roles.of_columns[roles.guessed[0]] == Role.PPG
    meaning = "a pulse wave" if is_pulse else "acceleration along x, y and z"
    return f"Taken for {meaning}: {', '.join(titles)}; --columns corrects that."


def _pulse_doubts(source: str, channels: tuple[Channel, ...], timebase: Timebase) -> list[str]:
    """A wrong unit or rate scales every result, and shows in a pulse that no heart could have."""
    pulses = [channel for channel in channels if channel.role in PULSE_ROLES][:3]
    implied = [bpm for each in pulses if (bpm := implied_pulse_bpm(each.samples[:], each.rate_hz))]
    if not implied or any(map(is_possible_pulse, implied)):
        return []
    finding = (
        f"{pulses[0].rate_hz:.5g} Hz, from {timebase.basis}, would make the pulse "
        f"{implied[0]:.0f}/min"
    )
    if timebase.is_guess:
        raise InputError(
            f"In {source}, {finding}; give the unit with --time-unit, or the rate with --fs."
        )
    return [f"The sample rate may be wrong: {finding}. --fs sets it."]
