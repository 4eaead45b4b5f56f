"""Nonin oximeters: five bytes with a checksum, and one byte that takes 25 meanings in turn."""

import math

from .decoder import NO_FINGER, FrameDecoder, Row, unless

_ALWAYS_SET = 0x80
_SENSOR_ALARM = 0x08
_PACKET_START = 0x01


class _NoninDecoder(FrameDecoder):
    names = ("pleth", "device_pulse", "device_spo2")
    frame_bytes = 5

    def __init__(self) -> None:
        super().__init__()
        self._packet: list[int] = []
        self._readings = (math.nan, math.nan)

    def _row(self, status: int, pleth: int, rotating: int) -> Row:
        self.condition = NO_FINGER if status & _SENSOR_ALARM else ""
        if status & _PACKET_START:
            self._packet = [rotating]
        elif self._packet and self._in_step:
            self._packet.append(rotating)
        else:
            self._packet = []
        if len(self._packet) == 3:
            high, low, spo2 = self._packet
            self._readings = unless((high & 0x03) << 7 | low & 0x7F, 0, 511), unless(spo2, 0, 127)
            self._packet = []
        return float(pleth), *self._readings


def _adds_up(frame: bytes) -> bool:
    return sum(frame[:4]) % 256 == frame[4]


class NoninFormat2Decoder(_NoninDecoder):
    def fits(self, frame: bytes) -> bool:
        return frame[0] == 0x01 and frame[1] >= _ALWAYS_SET and _adds_up(frame)

    def decode(self, frame: bytes) -> Row:
        return self._row(frame[1], frame[2], frame[3])


class NoninFormat7Decoder(_NoninDecoder):
    def fits(self, frame: bytes) -> bool:
        return frame[0] >= _ALWAYS_SET and _adds_up(frame)

    def decode(self, frame: bytes) -> Row:
        return self._row(frame[0], frame[1] << 8 | frame[2], frame[3])
