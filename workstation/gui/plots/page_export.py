"""The plots of a whole page, as the columns of one figure."""

from itertools import groupby

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from workstation.figures.layers import Panel

from .plot import Plot

_SAME_COLUMN_PX = 60


def visible_plots(page: QWidget) -> list[Plot]:
    return [plot for plot in page.findChildren(Plot) if plot.isVisible()]


def columns_of(page: QWidget) -> list[list[Panel]]:
    """Keep the screen's arrangement, but not its proportions."""
    corners = {plot: plot.mapTo(page, QPoint()) for plot in visible_plots(page)}

    def column_of(plot: Plot) -> int:
        left_px = corners[plot].x()
        return min(at.x() for at in corners.values() if abs(at.x() - left_px) < _SAME_COLUMN_PX)

    ordered = sorted(corners, key=lambda plot: (column_of(plot), corners[plot].y()))
    return [
        [panel for plot in plots for panel in plot.panels()]
        for _, plots in groupby(ordered, column_of)
    ]
