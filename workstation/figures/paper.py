"""The sizes, resolutions and formats that figures come in."""

from collections.abc import Sequence

from workstation.model import InputError

from .layers import Panel

PICTURE_SUFFIXES = (".pdf", ".svg", ".png")
ONE_COLUMN_MM = 85.0
TWO_COLUMNS_MM = 175.0
DEFAULT_DPI = 300
SIZE_LIMITS_MM = (20, 600)
DPI_LIMITS = (50, 1200)

_MAX_PIXELS = 150e6
_PANEL_MM = 48
_MARGIN_MM = 16
_PAGE_HEIGHT_MM = 240


def natural_size_mm(columns: Sequence[Sequence[Panel]]) -> tuple[float, float]:
    """Return a journal page's width, and a height at which every panel can be read."""
    tallest = max(sum(panel.height for panel in panels) for panels in columns)
    return TWO_COLUMNS_MM, min(round(_MARGIN_MM + _PANEL_MM * tallest), _PAGE_HEIGHT_MM)


def check_size(size_mm: tuple[float, float], dpi: float = DEFAULT_DPI) -> None:
    (width_mm, height_mm), (least_mm, most_mm) = size_mm, SIZE_LIMITS_MM
    if not all(least_mm <= round(side_mm, 6) <= most_mm for side_mm in size_mm):
        raise InputError(
            f"A figure cannot be {width_mm:g} × {height_mm:g} mm; choose sides from {least_mm} to "
            f"{most_mm} mm."
        )
    too_many_pixels = width_mm * height_mm * (dpi / 25.4) ** 2 > _MAX_PIXELS
    if too_many_pixels or not DPI_LIMITS[0] <= dpi <= DPI_LIMITS[1]:
        raise InputError(
            f"A figure of {width_mm:g} × {height_mm:g} mm cannot have {dpi:g} dpi; choose "
            f"{DPI_LIMITS[0]} to {DPI_LIMITS[1]} dpi, and under {_MAX_PIXELS / 1e6:g} megapixels."
        )
