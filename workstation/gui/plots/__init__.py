"""Plots that follow the theme, keep text as text, and can be exported."""

from workstation.figures.layers import Band, Image, Line, Rule

from .plot import Plot

__all__ = ["Band", "Image", "Line", "Plot", "Rule"]
