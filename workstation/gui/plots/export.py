"""A plot as PNG or SVG, and its numbers as CSV."""

import csv
import functools
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu

from workstation.formats.cells import text_cell
from workstation.formats.output import replacing
from workstation.model import Progress

from ..dialogs import choose_output
from ..jobs import Jobs
from ..theme import LIGHT, theme

if TYPE_CHECKING:
    from .plot import Plot

_PNG_SCALE = 3


def add_export_actions(menu: QMenu, plot: "Plot") -> None:
    for text, suffix in (
        ("picture as PNG", ".png"),
        ("picture as SVG", ".svg"),
        ("numbers as CSV", ".csv"),
    ):
        menu.addAction(f"Export {text}…", functools.partial(_ask_and_export, plot, suffix))


def _ask_and_export(plot: "Plot", suffix: str) -> None:
    if path := choose_output(plot, "Export plot", plot.accessibleName(), suffix):
        export_plot(plot, path, suffix)


def export_plot(plot: "Plot", path: Path, suffix: str) -> None:
    content = {".png": _png, ".svg": _svg, ".csv": _csv}[suffix](plot)

    def write(_: Progress) -> None:
        with replacing(path) as temporary:
            temporary.write_bytes(content)

    Jobs.of(plot).write(f"Writing {path.name}", write)


@contextmanager
def _paper_colors(plot: "Plot") -> Iterator[None]:
    plot.set_colors(LIGHT)
    try:
        yield
    finally:
        plot.set_colors(theme().colors)


def _paint(plot: "Plot", device: QPaintDevice) -> None:
    area = plot.viewport().rect()
    with _paper_colors(plot), QPainter(device) as painter:
        painter.fillRect(area, LIGHT.get("surface"))
        plot.render(painter, QRectF(area), area)


def _png(plot: "Plot") -> bytes:
    image = QImage(plot.viewport().size() * _PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_SCALE)
    _paint(plot, image)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _svg(plot: "Plot") -> bytes:
    buffer = QBuffer()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that can clip
    generator.setOutputDevice(buffer)
    generator.setResolution(plot.logicalDpiX())
    generator.setSize(plot.viewport().size())
    generator.setViewBox(plot.viewport().rect())
    generator.setTitle(plot.title)
    _paint(plot, generator)
    return bytes(buffer.data().data())


def _csv(plot: "Plot") -> bytes:
    """One row a point, with its series named: the series need not share their x."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    x_name = "Time (s)" if plot.has_clock_axis else text_cell(plot.x_label or "x")
    y_name = text_cell(plot.y_label or "value")
    if image := plot.image:
        writer.writerow((x_name, y_name, text_cell(image.label)))
        for x, values in zip(image.x, image.values, strict=True):
            writer.writerows(map(_cells, zip([x] * len(values), image.y, values, strict=True)))
        return text.getvalue().encode()
    lines = plot.full_lines()
    with_spread = any(line.spread is not None for line in lines)
    writer.writerow(("series", x_name, y_name, *["spread"] * with_spread))
    for line in lines:
        y = line.y if line.exported_y is None else line.exported_y
        spread = np.full(len(y), np.nan) if line.spread is None else line.spread
        for values in zip(line.x, y, *[spread] * with_spread, strict=True):
            writer.writerow((text_cell(line.label or plot.title), *_cells(values)))
    return text.getvalue().encode()


def _cells(values: tuple[float, ...]) -> list[str]:
    return [f"{value:.10g}" if np.isfinite(value) else "" for value in values]
