"""The lines of our own firmware, which end in a checksum. See docs/firmware.md."""

import binascii
import re
from dataclasses import dataclass

from .decoder import Row

# The reasons of a gap where a sample's number leaps, and where it does not rise.
SKIPPED = "samples were lost"
RESTARTED = "the sensor restarted"

_CHECKED = re.compile(rb"([ -~]+)\*([0-9A-F]{4})")
_ANNOUNCEMENT = re.compile(
    r"#BW1,([^,]{1,60}),([1-9]\d{0,4}),(\d{1,10}),(rising|falling)((?:,\w+)+)"
)
_SAMPLE = re.compile(r"\d{1,10}(?:,-?\d{1,10})+")


@dataclass(frozen=True)
class Announcement:
    """What a sensor says of itself. Its rows are a sample's number, and then the `columns`."""

    name: str
    rate_hz: float
    full_scale: float
    polarity: str
    columns: tuple[str, ...]


def checked_text(raw: bytes) -> str:
    """Return a line without its checksum, or "" unless it has the right one."""
    match = _CHECKED.fullmatch(raw)
    return match[1].decode() if match and binascii.crc_hqx(match[1], 0) == int(match[2], 16) else ""


def cut_after_checksums(raw: bytes) -> list[bytes]:
    """Return the whole lines that `raw` begins with, and the rest.

    A line is whole at its right checksum, as a reset may hold its end back for a second.
    """
    lines = []
    while b"*" in raw and checked_text(line := raw[: raw.index(b"*") + len(b"*0000")]):
        lines.append(line)
        raw = raw[len(line) :]
    return [*lines, raw]


def announcement_in(text: str) -> Announcement | None:
    if not (match := _ANNOUNCEMENT.fullmatch(text)):
        return None
    name, rate_hz, full_scale, polarity, columns = match.groups()
    names = tuple(columns[1:].split(","))
    return Announcement(name, float(rate_hz), float(full_scale), polarity, names)


def sample_in(text: str) -> Row | None:
    return tuple(map(float, text.split(","))) if _SAMPLE.fullmatch(text) else None
