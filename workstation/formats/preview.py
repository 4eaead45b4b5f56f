"""What the start of a file looks like under some options, for a person to check and correct."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workstation.model import (
    PULSE_ROLES,
    Channel,
    FloatArray,
    InputError,
    Progress,
    Recording,
    ignore_progress,
)

from .options import SKIP, TIME, ReadOptions
from .reading import interpret, load
from .table import Column, Table, column_roles
from .table.rhythm import implied_pulse_bpm
from .table.roles import given_roles
from .table.timebase import best_stamps
from .workbook import is_workbook, sheet_names

_ROWS_READ = 30_000
_SAMPLES_KEPT = 1500


@dataclass(frozen=True, eq=False)
class ColumnPreview:
    """`role` is one of `COLUMN_ROLES`, and `values` are the first ones.

    Once the column is a `channel`, `wave` is its start on an even grid, with NaN in gaps.
    """

    name: str
    role: str
    values: FloatArray
    is_clock: bool = False
    channel: Channel | None = None
    wave: FloatArray | None = None
    pulse_bpm: float | None = None


@dataclass(frozen=True, eq=False)
class Preview:
    """Either `recording`, which of a long text covers only the start, or a `problem`.

    The columns are known whenever the file could be divided, even if a problem follows.
    `has_own_clock` is set for formats that state their rate, to which only roles apply.
    """

    columns: tuple[ColumnPreview, ...] = ()
    recording: Recording | None = None
    problem: str = ""
    sheets: tuple[str, ...] = ()
    has_own_clock: bool = False
    is_partial: bool = False


def preview(path: Path, options: ReadOptions, progress: Progress = ignore_progress) -> Preview:
    seen = Preview()
    try:
        seen = replace(seen, sheets=_sheets(path))
        contents = load(path, options, progress, _ROWS_READ)
        if isinstance(contents, Recording):
            columns = _channel_columns(contents, options)
            seen = replace(seen, columns=columns, has_own_clock=True)
            return _with_recording(seen, interpret(path, contents, options))
        table = contents.tables[0]
        seen = replace(seen, columns=_table_columns(table, options, None))
        recording = interpret(path, contents, options)
    except InputError as error:
        return replace(seen, problem=str(error))
    columns = _table_columns(table, options, recording.channels[0].rate_hz)
    is_partial = len(table.columns[0].values) >= _ROWS_READ
    return _with_recording(replace(seen, columns=columns, is_partial=is_partial), recording)


def _with_recording(seen: Preview, recording: Recording) -> Preview:
    channels = iter(recording.channels)
    columns = tuple(
        column if column.role in (TIME, SKIP) else _with_channel(column, next(channels))
        for column in seen.columns
    )
    return replace(seen, columns=columns, recording=recording)


def _with_channel(column: ColumnPreview, channel: Channel) -> ColumnPreview:
    wave = channel.read(0, min(channel.grid_length, _ROWS_READ))
    pulse_bpm = implied_pulse_bpm(wave, channel.rate_hz) if channel.role in PULSE_ROLES else None
    return replace(column, channel=channel, wave=wave, pulse_bpm=pulse_bpm)


def _sheets(path: Path) -> tuple[str, ...]:
    try:
        return tuple(sheet_names(path)) if is_workbook(path) else ()
    except Exception:  # reading the file, which comes next, says what is wrong with it
        return ()


def _channel_columns(recording: Recording, options: ReadOptions) -> tuple[ColumnPreview, ...]:
    roles: list[str] = [channel.role for channel in recording.channels]
    if options.columns:
        roles = given_roles(recording.name, options.columns, len(roles))
    return tuple(
        ColumnPreview(channel.name, role, np.asarray(channel.samples[:_SAMPLES_KEPT], float))
        for channel, role in zip(recording.channels, roles, strict=True)
    )


def _table_columns(
    table: Table, options: ReadOptions, rate_hz: float | None
) -> tuple[ColumnPreview, ...]:
    roles = column_roles(table, options, rate_hz).of_columns
    times = [column for column, role in zip(table.columns, roles, strict=True) if role == TIME]
    stamps = best_stamps(times)

    def is_spare_time(column: Column) -> bool:
        return (
            column in times and column.values is not (stamps.column if stamps else times[0]).values
        )

    return tuple(
        ColumnPreview(
            column.name,
            SKIP if is_spare_time(column) else str(role),
            column.values[:_SAMPLES_KEPT],
            column.is_clock,
        )
        for column, role in zip(table.columns, roles, strict=True)
    )
