"""A pleth value as each protocol sends it, with a pulse of 72 and a saturation of 97."""

import binascii
import struct


def five_byte(pleth):
    return bytes([0x85, pleth, 0x06, 0x48, 0x61])


def contec_v7(pleth):
    return bytes([0x01, 0xE0, 0x85, 0x80 | pleth, 0x86, 0xC8, 0xE1, 0xFF, 0xFF])


def with_checksum(*values):
    return bytes([*values, sum(values) % 256])


def openview(ir):
    return b"\x0a\xfa\x0a\x00\x02" + struct.pack("<iiBB", ir, 80_000, 97, 72) + b"\x00\x0b"


def checked(text):
    """A line of our own firmware."""
    return b"%s*%04X\r\n" % (text.encode(), binascii.crc_hqx(text.encode(), 0))


ENCODERS = {
    "text": lambda pleth: b"%d\r\n" % pleth,
    "contec": five_byte,
    "berrymed": five_byte,
    "contec-v7": contec_v7,
    "nonin-2": lambda pleth: with_checksum(0x01, 0x80, pleth, 0),
    "nonin-7": lambda pleth: with_checksum(0x80, 0, pleth, 0),
    "openview": openview,
    "openview-red-first": openview,
}
