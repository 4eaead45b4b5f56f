"""Protocentral's OpenView packets, from the AFE4490 board and the HealthyPi."""

import struct

from .decoder import Decoder, Row

_START, _STOP = b"\x0a\xfa", b"\x00\x0b"
_HEAD = struct.Struct("<2sHB")
_DATA_PACKET = 0x02

# The payload's length tells the two boards apart.
_PAYLOADS = {
    10: (struct.Struct("<iiBB"), ("ir", "red", "device_spo2", "device_pulse")),
    20: (
        struct.Struct("<hhii3xBB3x"),
        ("ecg", "respiration", "ir", "red", "device_spo2", "device_pulse"),
    ),
}


class OpenViewDecoder(Decoder):
    def __init__(self) -> None:
        super().__init__()
        self._lengths = set(_PAYLOADS)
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
                    payload, self.names = _PAYLOADS[length]
                    rows.append(tuple(map(float, payload.unpack_from(buffer, place + _HEAD.size))))
                    self._lengths, self._in_step, place = {length}, True, end
                    continue
            self.damaged += self._in_step
            self.dropped_bytes += 1
            self._in_step = False
            place += 1
        self._buffer = buffer[place:]
        return rows
