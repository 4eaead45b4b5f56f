"""The flags of every command that reads samples."""

import functools
from collections.abc import Callable
from typing import Any

import click

from workstation.formats import ReadOptions


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass them to the command as `read_options` and `channel`."""

    @click.option("--fs", type=float, metavar="HZ", help="Sample rate, if the file lacks it.")
    @click.option("--channel", metavar="NAME", help="The channel to use.")
    @click.option(
        "--columns",
        metavar="ROLE,…",
        help="Each column's role, by position: time, ppg, red, ir, green, accel_x, accel_y, "
        "accel_z, respiration or skip.",
    )
    @functools.wraps(command)
    def with_options(fs: float | None, columns: str | None, **others: Any) -> Any:
        roles = tuple(role.strip().lower() for role in columns.split(",")) if columns else ()
        return command(read_options=ReadOptions(rate_hz=fs, columns=roles), **others)

    return with_options
