"""Breathing rate from respiratory sinus arrhythmia, sample by sample."""

from .method import RsaSchmitt

__all__ = ["RsaSchmitt"]
