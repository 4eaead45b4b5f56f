"""Contec CMS50 protocol v7: nine bytes, and only the first has bit 7 clear."""

from .decoder import NO_FINGER, FrameDecoder, Row, unless

_LIVE_DATA = 0x01


class ContecV7Decoder(FrameDecoder):
    names = ("pleth", "device_pulse", "device_spo2")
    frame_bytes = 9

    def fits(self, frame: bytes) -> bool:
        return frame[0] == _LIVE_DATA and min(frame[1:]) >= 0x80

    def decode(self, frame: bytes) -> Row:
        # The second byte carries the true bit 7 of each byte after it.
        status, pleth, _, pulse_bpm, spo2 = (
            byte & 0x7F | (frame[1] >> index & 1) << 7 for index, byte in enumerate(frame[2:7])
        )
        self.condition = f"{NO_FINGER}, or a faulty probe" if status & 0x80 else ""
        return float(pleth & 0x7F), unless(pulse_bpm, 0, 0xFF), unless(spo2, 0, 0x7F)
