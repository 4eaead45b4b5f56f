"""Hilbert–Huang transform and correntropy spectral density (Petrenko 2024)."""

from .method import HhtCorrentropy

__all__ = ["HhtCorrentropy"]
