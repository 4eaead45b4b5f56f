"""Progress on standard error."""

import sys
import time

import click


class ProgressLine:
    """A `Progress` that keeps one line up to date on a terminal, and is silent in a pipe."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._drawn_at_s = time.monotonic()

    def __call__(self, share: float) -> None:
        if sys.stderr.isatty() and time.monotonic() - self._drawn_at_s > 0.2:
            self._drawn_at_s = time.monotonic()
            click.echo(f"\r{self._label} {share:4.0%}", nl=False, err=True)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_failure: object) -> None:
        self.clear()

    def clear(self) -> None:
        if sys.stderr.isatty():
            click.echo("\r" + " " * (len(self._label) + 5) + "\r", nl=False, err=True)
