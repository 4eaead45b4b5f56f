"""A file's columns, before anyone has decided what they mean."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from workstation.model import FloatArray, Role

from ..labels import Label, read_label


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are NaN where a cell holds no number; `name` is empty where the file gives none.

    `role` is set when the file states it apart from the name. A column of clock times or dates has
    `is_clock` set and is in seconds: since 1970 if it is dated, and otherwise since midnight.
    """

    name: str
    values: FloatArray
    unit: str = ""
    role: Role | None = None
    is_clock: bool = False

    @cached_property
    def label(self) -> Label:
        return read_label(self.name, self.unit)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. `source` names the file in messages.

    `ambiguity` is why the columns cannot be used until the user says what they are.
    `is_log` says that a terminal put the first column, a time stamp, in front of each line.
    """

    source: str
    columns: tuple[Column, ...]
    rate_hz: float | None = None
    started_at: datetime | None = None
    device: str = ""
    is_log: bool = False
    ambiguity: str = ""
    damaged_rows: int = 0
    remarks: tuple[str, ...] = ()
