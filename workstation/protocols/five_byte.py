"""Older Contec CMS50 and BerryMed BCI oximeters: five bytes, and only the first has bit 7 set."""

from abc import abstractmethod

from .decoder import NO_FINGER, PROBE_FAULT, FrameDecoder, Row, unless


class _FiveByteDecoder(FrameDecoder):
    names = ("pleth", "device_pulse", "device_spo2")
    frame_bytes = 5

    @abstractmethod
    def _condition_of(self, frame: bytes) -> str: ...

    def fits(self, frame: bytes) -> bool:
        return frame[0] >= 0x80 and frame[1:].isascii()

    def decode(self, frame: bytes) -> Row:
        self.condition = self._condition_of(frame)
        pulse_bpm = (frame[2] & 0x40) << 1 | frame[3]
        return float(frame[1]), unless(pulse_bpm, 0, 0xFF), unless(frame[4], 0, 0x7F)


class ContecDecoder(_FiveByteDecoder):
    def _condition_of(self, frame: bytes) -> str:
        return NO_FINGER if frame[0] & 0x10 else PROBE_FAULT if frame[2] & 0x10 else ""


class BerryMedDecoder(_FiveByteDecoder):
    def _condition_of(self, frame: bytes) -> str:
        return PROBE_FAULT if frame[0] & 0x20 else NO_FINGER if frame[2] & 0x10 else ""
