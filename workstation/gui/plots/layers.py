"""The layers under the name that the workspaces import them by."""

from workstation.figures.layers import LINE_STYLES, Band, Image, Line, Rule

__all__ = ["LINE_STYLES", "Band", "Image", "Line", "Rule"]
