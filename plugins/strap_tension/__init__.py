"""Strap tension from the correlation of red and infrared (Petrenko 2024, appendix B)."""

from .criterion import StrapTension

__all__ = ["StrapTension"]
