"""Reads the rows of a table whose layout is known, block by block.

A spoilt cell or line becomes NaN and keeps its place, so that later samples keep their time.
"""

import csv
import io
import math
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from workstation.model import FloatArray, IntArray

from .clock_times import ClockReader
from .dialect import CELL_BREAK, Kind
from .layout import Layout
from .numbers import is_missing, parse_number

_SAMPLE, _BLANK, _MESSAGE, _DAMAGED, _WORDY = range(5)
# One or two empty lines are layout; more are samples that are not there.
_BLANKS_MEANING_LOSS = 3
_SUMMARY_ROWS = 40
_MESSAGE_START = re.compile(r"\s*([#%]|//|[^\W\d]{2}.*[:=!]|\D*$)")
_SUMMARY = re.compile(r"(?i)\W*(total|sum|mean|average|min|max|std|count|summe|итого|合计)")


@dataclass(frozen=True, eq=False)
class Rows:
    columns: list[FloatArray]
    damaged: int
    spoilt_cells: int
    started_at: datetime | None


class RowReader:
    def __init__(self, layout: Layout, has_time: bool) -> None:
        self._layout, self._has_time = layout, has_time
        self._width = len(layout.kinds)
        self._parts: list[list[FloatArray]] = [[] for _ in layout.kinds]
        self._clocks = {
            index: ClockReader() for index, kind in enumerate(layout.kinds) if kind is Kind.CLOCK
        }
        self._states: list[IntArray] = []
        self._repeats: list[IntArray] = []
        self.row_count = 0

    def add(self, text: str) -> None:
        if self._width == 1 and '""' in text:  # how a writer tells an empty cell from a blank line
            text = re.sub('(?m)^""$', "nan", text)
        marked = self._layout.dialect.mark_cells(text)
        cells, reach = _count_cells(marked)
        frame = self._parse(marked)
        wordy, has_value = np.zeros(len(cells), bool), np.zeros(len(cells), bool)
        for index, kind in enumerate(self._layout.kinds):
            if kind is Kind.TEXT:
                continue
            values = self._values(index, frame[index])
            if frame[index].dtype.kind not in "fiu":
                wordy |= np.isnan(values) & frame[index].notna().to_numpy()
            if index > 0 or not self._layout.dialect.is_log:
                has_value |= ~np.isnan(values)
        reach[reach <= self._layout.dialect.is_log] = 0  # a stamp before nothing
        states = np.where(reach == 0, _BLANK, _SAMPLE).astype(np.int8)
        misshapen = (cells < self._layout.min_cells) | (reach > self._width)
        doubtful = np.flatnonzero((misshapen | wordy) & (reach > 0))
        repeats = np.ones(len(cells), np.int8)
        if len(doubtful):
            lines = marked.split(b"\n")
            for row in doubtful.tolist():
                states[row] = self._judge(lines[row].decode().split(CELL_BREAK), has_value[row])
            # Two lines that ran together share one cell, and stand for two samples.
            merged = np.round((reach - 1) / max(self._layout.min_cells - 1, 1)).clip(1, 100)
            repeats[states == _DAMAGED] = merged[states == _DAMAGED]
        self._states.append(states)
        self._repeats.append(repeats)
        self.row_count += len(cells)

    def finish(self) -> Rows:
        states, repeats = np.concatenate(self._states), np.concatenate(self._repeats)
        repeats[states == _MESSAGE] = 0
        repeats[(states == _BLANK) & (self._has_time | ~_in_long_runs(states == _BLANK))] = 0
        # What follows the last sound row is a summary, or a line cut short.
        after = np.flatnonzero(states == _SAMPLE).max(initial=-1) + 1
        if after and np.count_nonzero(np.isin(states[after:], (_DAMAGED, _WORDY))) <= _SUMMARY_ROWS:
            repeats[after:] = 0
        damaged = (states == _DAMAGED) & (repeats > 0)
        is_plain = bool((repeats == 1).all())
        columns, started_at = [], None
        for index, parts in enumerate(self._parts):
            if index in self._clocks:
                values, first_moment = self._clocks[index].finish()
                started_at = started_at or first_moment
            else:
                values = np.concatenate(parts) if parts else np.full(len(states), np.nan)
                parts.clear()
            values[damaged] = np.nan
            columns.append(values if is_plain else np.repeat(values, repeats))
        spoilt = np.count_nonzero((states == _WORDY) & (repeats > 0))
        return Rows(columns, int(damaged.sum()), int(spoilt), started_at)

    def _parse(self, marked: bytes) -> Any:
        import pandas as pd

        marks = self._layout.decimal_marks
        mark = max(".,", key=marks.count)
        as_text = [
            index
            for index, kind in enumerate(self._layout.kinds)
            if kind is not Kind.NUMBER or marks[index] != mark
        ]
        is_inexact = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
        # The header line tells pandas the width, whatever this block's lines have.
        header = CELL_BREAK.join("x" * self._width).encode() + b"\n"
        return pd.read_csv(
            io.BytesIO(header + marked),
            sep=CELL_BREAK,
            header=0,
            names=range(self._width),
            usecols=range(self._width),
            index_col=False,
            dtype=dict.fromkeys(as_text, object),
            decimal=mark,
            quoting=csv.QUOTE_NONE,
            lineterminator="\n",
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **({"float_precision": "round_trip"} if is_inexact else {}),
        )

    def _values(self, index: int, cells: Any) -> FloatArray:
        if index in self._clocks:
            return self._clocks[index].add(cells.to_numpy(object))
        if cells.dtype.kind in "fiu":
            values = cells.to_numpy(float)
        else:
            codes, distinct = cells.factorize()
            mark = self._layout.decimal_marks[index]
            numbers = [_number(str(cell), mark) for cell in distinct.tolist()]
            values = np.array([*numbers, math.nan])[codes]
        self._parts[index].append(values)
        return values

    def _judge(self, cells: list[str], has_value: bool) -> int:
        """Tell a spoilt sample from a remark that the device or a person put between samples."""
        own = cells[1:] if self._layout.dialect.is_log and len(cells) > 1 else cells
        text = " ".join(own).strip()
        extra = "".join(cells[self._width :])
        fits = len(cells) >= self._layout.min_cells and not re.search(r"\d", extra)
        if _SUMMARY.match(text) or not text:
            return _MESSAGE
        if fits and (has_value or any(is_missing(cell.strip()) for cell in own)):
            return _WORDY if not extra else _SAMPLE
        if _MESSAGE_START.match(text) or [cell.strip() for cell in cells] == [*self._layout.names]:
            return _MESSAGE
        return _WORDY if fits else _DAMAGED


def _number(cell: str, decimal_mark: str) -> float:
    if decimal_mark == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    return parse_number(cell, decimal_mark)


def _count_cells(marked: bytes) -> tuple[IntArray, IntArray]:
    """Return how many cells each line has, and how many up to the last that is not empty."""
    codes = np.frombuffer(marked.replace(b" ", b"").replace(b"\t", b""), np.uint8)
    ends = np.flatnonzero((codes == ord("\n")) | (codes == ord(CELL_BREAK)))
    last_cells = np.flatnonzero(codes[ends] == ord("\n"))
    counts = np.diff(last_cells, prepend=-1)
    filled = np.diff(ends, prepend=-1) > 1
    last_filled = np.maximum.accumulate(np.where(filled, np.arange(len(ends)), -1))[last_cells]
    return counts, np.maximum(counts - (last_cells - last_filled), 0)


def _in_long_runs(flags: np.ndarray) -> np.ndarray:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    lengths = edges[1::2] - edges[::2]
    long = np.zeros(len(flags), bool)
    long[flags] = np.repeat(lengths >= _BLANKS_MEANING_LOSS, lengths)
    return long
