"""Turns columns of numbers, from text, a workbook or MATLAB, into a recording."""

from .assemble import recording_from
from .columns import Column, Table
from .roles import column_roles

__all__ = ["Column", "Table", "column_roles", "recording_from"]
