"""Protocentral's OpenView packets, from the AFE4490 board and the HealthyPi."""

import struct
from typing import ClassVar

from .decoder import Decoder, Row, unless

_START, _STOP = b"\x0a\xfa", b"\x00\x0b"
_HEAD = struct.Struct("<2sHB")
_DATA_PACKET = 0x02
_AFE4490 = struct.Struct("<iiBB")

# The payload's length tells the two boards apart. Each ends in the board's own two readings.
_PAYLOADS = {
    10: (_AFE4490, ("ir", "red", "device_spo2", "device_pulse")),
    20: (
        struct.Struct("<hhii3xBB3x"),
        ("ecg", "respiration", "ir", "red", "device_spo2", "device_pulse"),
    ),
}


class OpenViewDecoder(Decoder):
    _payloads: ClassVar[dict[int, tuple[struct.Struct, tuple[str, ...]]]] = _PAYLOADS

    def __init__(self) -> None:
        super().__init__()
        self._lengths = set(self._payloads)
        self._in_step = False

    def feed(self, data: bytes) -> list[Row]:
        buffer, place = self._buffer + data, 0
        rows: list[Row] = []
        while len(buffer) - place >= _HEAD.size:
            start, length, kind = _HEAD.unpack_from(buffer, place)
            if start == _START and kind == _DATA_PACKET and length in self._lengths:
                end = place + _HEAD.size + length + len(_STOP)
                if end > len(buffer):
                    break
                if buffer.endswith(_STOP, 0, end):
                    payload, self.names = self._payloads[length]
                    *waves, one, other = payload.unpack_from(buffer, place + _HEAD.size)
                    rows.append((*map(float, waves), unless(one, 0), unless(other, 0)))
                    self._lengths, self._in_step, place = {length}, True, end
                    continue
            self.damaged += self._in_step
            self.dropped_bytes += 1
            self._in_step = False
            place += 1
        self._buffer = buffer[place:]
        return rows


class OpenViewRedFirstDecoder(OpenViewDecoder):
    """The AFE4490's newer sketch, 02.OpenView. Its packets look the same, in another order."""

    _payloads: ClassVar = {10: (_AFE4490, ("red", "ir", "device_pulse", "device_spo2"))}
