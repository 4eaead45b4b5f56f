"""Rates per window as CSV."""

import csv
from typing import TextIO

from workstation.model import RateResult

from .cells import text_cell

COLUMNS = (
    "recording",
    "method",
    "start_s",
    "end_s",
    "rate_bpm",
    "best_guess_bpm",
    "uncertainty_bpm",
    "pulse_bpm",
    "reason",
    "manual",
)


class EstimatesWriter:
    """Writes one table for any number of recordings. Open `stream` with newline=""."""

    def __init__(self, stream: TextIO) -> None:
        self._writer = csv.writer(stream, lineterminator="\n")
        self._writer.writerow(COLUMNS)

    def write(self, recording_name: str, result: RateResult) -> None:
        for estimate in result.estimates:
            rates_bpm = (
                estimate.rate_bpm,
                estimate.best_guess_bpm,
                estimate.uncertainty_bpm,
                estimate.pulse_bpm,
            )
            self._writer.writerow(
                (
                    text_cell(recording_name),
                    text_cell(result.settings.method),
                    f"{estimate.start_s:.12g}",
                    f"{estimate.end_s:.12g}",
                    *("" if rate_bpm is None else f"{rate_bpm:.2f}" for rate_bpm in rates_bpm),
                    text_cell(estimate.reason),
                    "manual" if estimate.manual else "",
                )
            )
