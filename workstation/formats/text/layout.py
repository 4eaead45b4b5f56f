"""Finds the table in the first lines of a file: where it starts, and what its columns are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from workstation.model import InputError

from ..labels import read_label, time_unit_in
from ..limits import check_channels
from .dialect import VALUES, Dialect, Kind, kind_of, split_prefix
from .numbers import decimal_mark_of

_LINES_SEARCHED_FOR_NAMES = 12
_MAX_ODD_LINES = 40
_UNIT = re.compile(
    r"[(\[].*[)\]]|[mµμunk]?(v|g|s|a|hz|pa|ohms?)|m/s.*|a\.?u\.?|nu|pm|%|-|adc|counts?|lsb|bpm"
    r"|(no[_ ])?units?|raw|°.*|deg.*|rad.*|mmhg|(hh:)?mm:ss.*|",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """`kinds`, `names`, `units` and `decimal_marks` have an entry a column.

    Samples start at line `first_line`, from 0. A line with fewer than `min_cells` cells is torn.
    `has_names` says that a line of names was found, though it may be shorter than the rows.
    """

    dialect: Dialect
    first_line: int
    min_cells: int
    kinds: tuple[Kind, ...]
    names: tuple[str, ...]
    units: tuple[str, ...]
    decimal_marks: tuple[str, ...]
    has_names: bool


def find_layout(
    source: str, lines: Sequence[str], dialect: Dialect, decimal_mark: str | None
) -> Layout:
    check_channels(source, max(map(len, dialect.split(lines[-3:]))) - 1)
    rows = dialect.split(lines)
    kinds = [tuple(map(kind_of, row[:1000])) for row in rows]
    numeric = [index for index, row in enumerate(kinds) if _holds_samples(row, rows[index])]
    if not numeric:
        raise InputError(
            f"{source} has no rows of numbers; check that it is a table of samples, and that the "
            "export finished."
        )
    later = numeric[len(numeric) // 4 :]
    cells = Counter(len(rows[index]) for index in later).most_common(1)[0][0]
    typical = [index for index in later if len(rows[index]) == cells]
    shares = [Counter(kinds[index][column] for index in typical) for column in range(cells)]
    dense = {
        column: max(VALUES, key=share.__getitem__)
        for column, share in enumerate(shares)
        if share[Kind.NUMBER] + share[Kind.CLOCK] + share[Kind.MISSING] > len(typical) / 2
    }
    min_cells = max(dense, default=0) + 1
    first_line = _first_data_line(rows, kinds, dense, min_cells, typical[0])
    names, units, has_names = _find_names(lines[:first_line], dialect, min_cells, cells)
    odd = sum(index < first_line and len(rows[index]) > 1 for index in numeric)
    if odd > _MAX_ODD_LINES and not has_names:
        raise InputError(
            f"{source} has torn, merged or mixed lines: {odd} of those before line "
            f"{first_line + 1} lack the {min_cells} columns that follow; save one unbroken stretch "
            "of like lines as a file of its own."
        )
    if _is_numbered_header(rows[first_line : first_line + 2]) and not has_names:
        first_line += 1
    if has_names and len(names) == min_cells - 1 and _numbers_rows(rows, typical, names):
        names, units = ["row", *names], ["", *units]
    filled = [index for index, share in enumerate(shares) if share[Kind.EMPTY] < len(typical)]
    width = max(len(names), filled[-1] + 1)
    check_channels(source, width)
    columns = [[rows[index][column] for index in typical] for column in range(min(cells, width))]
    return Layout(
        dialect,
        first_line,
        min_cells,
        tuple(dense.get(column) or _sparse_kind(shares, column) for column in range(width)),
        tuple(_padded(names, width)),
        tuple(_padded(units, width)),
        _decimal_marks(columns, width, dialect, decimal_mark),
        has_names,
    )


def _holds_samples(kinds: tuple[Kind, ...], cells: list[str]) -> bool:
    is_comment = cells[0].startswith("#") and kinds[0] is Kind.TEXT
    return not is_comment and any(kind in (*VALUES, Kind.MISSING) for kind in kinds)


def _sparse_kind(shares: list[Counter[Kind]], column: int) -> Kind:
    share = shares[column] if column < len(shares) else Counter()
    if share[Kind.CLOCK] > share[Kind.TEXT]:
        return Kind.CLOCK
    return Kind.TEXT if share[Kind.TEXT] > share[Kind.NUMBER] else Kind.NUMBER


def _first_data_line(
    rows: list[list[str]],
    kinds: list[tuple[Kind, ...]],
    dense: dict[int, Kind],
    min_cells: int,
    typical: int,
) -> int:
    """Return the first line that is shaped like the data and has no header close below it."""

    def fits(index: int) -> bool:
        row = kinds[index]
        if not min_cells <= len(row) or any(rows[index][len(rows[typical]) + 1 :]):
            return False
        # A spoilt cell, such as "approx 512", leaves a row a row; a word makes it a title.
        sound = (
            row[column] in (kind, Kind.MISSING, Kind.EMPTY)
            or (len(dense) > 1 and re.search(r"(^|\s)[-\d][\d.,]+$", rows[index][column]))
            for column, kind in dense.items()
        )
        return all(sound) and _holds_samples(row, rows[index])

    def names_columns(index: int) -> bool:
        row = rows[index]
        is_words = len(row) >= min_cells and not set(kinds[index]) & set(VALUES)
        return is_words and any(read_label(cell).is_known for cell in row if len(cell) < 40)

    fitting = [index for index in range(typical) if fits(index)] + [typical]
    # Numbers above the header, such as a serial number, are no samples.
    early = range(fitting[0], fitting[min(8, len(fitting) - 1)])
    header = max((index for index in early if names_columns(index)), default=-1)
    return next(index for index in fitting if index > header)


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """Recognise the "0,1,2" or ",0,1" that pandas writes for columns without names."""
    numbers = rows[0][1:] if rows[0][0] == "" else rows[0]
    return len(rows[0]) > 1 and numbers == [str(number) for number in range(len(numbers))]


def _numbers_rows(rows: list[list[str]], typical: list[int], names: list[str]) -> bool:
    """Recognise the row numbers that R writes in a first column with no name."""
    counted = [rows[index][0] for index in typical[:20]]
    if not all(cell.isdecimal() for cell in counted):
        return False
    counts = int(counted[-1]) - int(counted[0]) == len(counted) - 1
    return counts and read_label(names[0]).role != "other"


def _find_names(
    above: Sequence[str], dialect: Dialect, min_cells: int, cells: int
) -> tuple[list[str], list[str], bool]:
    """Return the names and the units of the columns, from the lines above the samples."""
    lines = [line for line in above if line.strip(" \t,;\x1f")][-_LINES_SEARCHED_FOR_NAMES:]
    best: tuple[tuple[int, bool, int], list[str]] | None = None
    for position, line in enumerate(lines):
        for names in _readings(line, dialect):
            known = sum(read_label(name).is_known for name in names)
            filled = sum(map(bool, names))
            is_prose = any(
                len(name) > 60 or re.search(r"[=:].*\d|:=|\.\.\.", name) for name in names
            )
            fits = min_cells <= len(names) <= cells + 2 and 2 * filled >= min_cells
            is_short = known > 0 and (len(names) > 1 or cells == 2) and len(names) < min_cells
            if is_prose or not (fits or is_short or (known > 1 and len(names) > cells)):
                continue
            if len(names) == 1 and (not known or len(names[0].split()) > 3) and " " in names[0]:
                continue
            if not known and (_are_units(names) or line.lstrip().startswith(("#", "```"))):
                continue
            merit = (fits * 1000 + known * (not _are_units(names)), filled >= min_cells, position)
            if best is None or merit > best[0]:
                best = (merit, names)
    if best is None:
        return [], [], False
    below = [cells for line in lines[best[0][2] + 1 :] for cells in _readings(line, dialect)[:1]]
    return best[1], next((_bare(units) for units in below if _are_units(units)), []), True


def _readings(line: str, dialect: Dialect) -> list[list[str]]:
    """Return the ways to split a header, which need not follow the rows' own separator."""
    stamp, text = split_prefix(line) if dialect.is_log else ("", line)
    text = re.sub(r"^\s*(#+|%|//) ?", "", text)
    readings = [Dialect(dialect.separator).split([text])[0]]
    readings += [Dialect(other).split([text])[0] for other in "\t,;" if other in text]
    if dialect.separator == " ":
        readings.insert(0, re.findall(r"[^\s\"]+(?: ?[(\[][^)\]]*[)\]])?", text))
        readings.append(re.split(r"\s{2,}", text.strip()))
    tidy = []
    for reading in readings:
        names = [name.strip("'").rstrip(":").strip() for name in reading]
        while names and not names[-1]:
            names.pop()
        if names and not all(kind_of(name) in (*VALUES, Kind.EMPTY) for name in names):
            needs_stamp = dialect.is_log and (stamp or not read_label(names[0]).is_time)
            tidy.append(["", *names] if needs_stamp else names)
    return tidy


def _are_units(cells: list[str]) -> bool:
    units = sum(bool(_UNIT.fullmatch(cell)) or _is_time_unit(cell) for cell in cells)
    named = any(read_label(cell).role not in (None, "other") for cell in cells)
    return units > len(cells) / 2 and not named


def _is_time_unit(cell: str) -> bool:
    return cell.isalpha() and time_unit_in(cell) is not None


def _bare(units: list[str]) -> list[str]:
    return [unit[1:-1] if unit.startswith(("(", "[")) else unit for unit in units]


def _padded(texts: list[str], width: int) -> list[str]:
    return [*texts, *[""] * width][:width]


def _decimal_marks(
    columns: list[list[str]], width: int, dialect: Dialect, given: str | None
) -> tuple[str, ...]:
    """A column that does not show its own mark follows the others, and then the separator."""
    if given:
        return (given,) * width
    marks = [decimal_mark_of(cells[:: len(cells) // 500 + 1]) for cells in columns]
    shown = Counter(filter(None, marks)).most_common(1)
    has_commas = any("," in cell and kind_of(cell) is Kind.NUMBER for cell in map(max, columns))
    usual = shown[0][0] if shown else "," if has_commas and dialect.separator != "," else "."
    return tuple(mark or usual for mark in [*marks, *[None] * width][:width])
