"""Turns a sensor's bytes into rows of numbers; one protocol a module, and no input or output."""

from .contec import ContecV7Decoder
from .decoder import Decoder, Row
from .five_byte import BerryMedDecoder, ContecDecoder
from .nonin import NoninFormat2Decoder, NoninFormat7Decoder
from .openview import OpenViewDecoder, OpenViewRedFirstDecoder
from .text import TextDecoder

PROTOCOLS: dict[str, type[Decoder]] = {
    "text": TextDecoder,
    "contec": ContecDecoder,
    "contec-v7": ContecV7Decoder,
    "berrymed": BerryMedDecoder,
    "nonin-2": NoninFormat2Decoder,
    "nonin-7": NoninFormat7Decoder,
    "openview": OpenViewDecoder,
    "openview-red-first": OpenViewRedFirstDecoder,
}

__all__ = ["PROTOCOLS", "Decoder", "Row", "TextDecoder"]
