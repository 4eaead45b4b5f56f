"""Body regions ranked by spectral kurtosis (Petrenko 2024, appendix A)."""

from .ranking import SpectralKurtosis

__all__ = ["SpectralKurtosis"]
