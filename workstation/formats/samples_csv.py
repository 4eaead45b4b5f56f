"""Samples as CSV: `time_s`, then a column a channel, with every raw value exact."""

import csv
import math
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from workstation.model import ACCEL_ROLES, PULSE_ROLES, Channel, FloatArray, Progress, Role

from .cells import text_cell
from .labels import bare_axis, read_label

_BLOCK_SAMPLES = 2**16
_MICROSECONDS = 1e6
_WAVES = (*PULSE_ROLES, *ACCEL_ROLES)


def write_samples(stream: TextIO, channels: Sequence[Channel], progress: Progress) -> None:
    """Write a row for each moment at which any channel has a sample; other cells stay empty.

    A gap has no rows. Open `stream` with newline="".
    """
    csv.writer(stream, lineterminator="\n").writerow(["time_s", *_headers(channels)])
    duration_s = max(channel.duration_s for channel in channels)
    block_s = _BLOCK_SAMPLES / sum(channel.rate_hz for channel in channels)
    done = [0] * len(channels)
    for block in range(1, math.ceil(duration_s / block_s) + 2):
        progress(min((block - 1) * block_s / duration_s, 1.0))
        # Between two whole microseconds, so that no row is divided between blocks.
        end_us = math.floor(block * block_s * _MICROSECONDS) + 0.5
        times_us = [
            _times_us(each, first, end_us) for each, first in zip(channels, done, strict=True)
        ]
        moments_us = np.unique(np.concatenate(times_us))
        columns = [
            [
                f"{moment:.6f}".rstrip("0").rstrip(".")
                for moment in (moments_us / _MICROSECONDS).tolist()
            ]
        ]
        for index, (channel, own_us) in enumerate(zip(channels, times_us, strict=True)):
            cells = np.full(len(moments_us), "", object)
            values = np.asarray(channel.samples[done[index] : done[index] + len(own_us)])
            cells[np.searchsorted(moments_us, own_us)] = _exact_texts(values)
            columns.append(cells.tolist())
            done[index] += len(own_us)
        stream.writelines(f"{row}\n" for row in map(",".join, zip(*columns, strict=True)))


def _headers(channels: Sequence[Channel]) -> list[str]:
    """Return the names, each followed by its role if the name alone would not give it back."""
    # The reader guesses at unknown names only if it finds no wave to analyse.
    has_wave = any(read_label(each.name).role == each.role in _WAVES for each in channels)
    headers = []
    for channel in channels:
        label = read_label(channel.name)
        unguessed = has_wave and channel.role is Role.OTHER and not bare_axis(channel.name)
        speaks = label.role is channel.role or (not label.is_known and unguessed)
        headers.append(text_cell(channel.name if speaks else f"{channel.name} [{channel.role}]"))
    return headers


def _times_us(channel: Channel, first: int, end_us: float) -> FloatArray:
    """Return the rounded times of the samples from `first` up to `end_us`; no two are equal."""
    end_s = end_us / _MICROSECONDS
    position = end_s * channel.rate_hz
    if channel.timing:
        position = float(np.interp(end_s, channel.timing.times_s, channel.timing.sample_indices))
    stop = min(math.floor(position) + 2, len(channel.samples))
    times_us = np.round(channel.sample_times_s(first, max(stop, first)) * _MICROSECONDS)
    ramp = np.arange(len(times_us), dtype=float)
    return (np.maximum.accumulate(times_us - ramp) + ramp)[times_us < end_us]


def _exact_texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind in "iu":
        return list(map(str, values.tolist()))
    return [text.removesuffix(".0") for text in map(repr, values.tolist())]
