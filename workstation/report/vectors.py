"""Lets matplotlib draw on the report's page, so that a figure stays lines and text.

Qt cannot place a PDF, and its SVG reader knows neither clipping nor hatching.
"""

import math
from collections.abc import Callable
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from workstation.figures.style import print_style

from .fonts import report_font

_DPI = 96
_FONT_PX = 100  # Qt's sizes are whole pixels, so text is set large and scaled down
_HATCH_PX = 5.0


class Drawing:
    """A figure's strokes, to be painted at `size` pixels of 1/96 inch."""

    def __init__(self, figure: Figure) -> None:
        figure.set_dpi(_DPI)
        self.size = QSizeF(*figure.bbox.size)
        self._renderer = _Renderer(self.size)
        canvas: Any = FigureCanvasBase(figure)
        canvas.get_renderer = lambda: self._renderer
        figure.patch.set_visible(False)
        with print_style():
            figure.draw(self._renderer)

    def paint(self, painter: QPainter, corner: QPointF) -> None:
        for stroke in self._renderer.strokes:
            painter.save()
            painter.translate(corner)
            stroke(painter)
            painter.restore()


class _Renderer(RendererBase):
    def __init__(self, size: QSizeF) -> None:
        super().__init__()
        self.strokes: list[Callable[[QPainter], None]] = []
        self._size = size
        self._downwards = Affine2D().scale(1, -1).translate(0, size.height())

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size.width(), self._size.height()

    def points_to_pixels(self, points: Any) -> Any:
        return points * _DPI / 72

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        font, scale = self._font(prop)
        metrics = QFontMetricsF(font)
        height, descent = metrics.capHeight() + metrics.descent(), metrics.descent()
        return scale * metrics.horizontalAdvance(s), scale * height, scale * descent

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *_: Any, **__: Any
    ) -> None:
        (font, scale), color = self._font(prop), QColor.fromRgbF(*gc.get_rgb())

        def stroke(painter: QPainter) -> None:
            painter.translate(x, y)
            painter.rotate(-angle)
            painter.scale(scale, scale)
            painter.setFont(font)
            painter.setPen(color)
            painter.drawText(QPointF(), s)

        self.strokes.append(stroke)

    def draw_path(self, gc: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        shape, pen = _shape(path, transform + self._downwards), self._pen(gc)
        brush = QBrush()
        if rgbFace is not None:
            color = QColor.fromRgbF(*rgbFace)
            color.setAlphaF(gc.get_alpha() if gc.get_forced_alpha() else color.alphaF())
            brush = QBrush(color)
        box = gc.get_clip_rectangle()
        clip = box and QRectF(box.x0, self._size.height() - box.y1, box.width, box.height)
        hatch = gc.get_hatch()
        hatch_pen = QPen(QColor.fromRgbF(*gc.get_hatch_color()), 0.5) if hatch else None

        def stroke(painter: QPainter) -> None:
            if clip:
                painter.setClipRect(clip, Qt.ClipOperation.IntersectClip)
            painter.setPen(pen)
            painter.setBrush(brush)
            painter.drawPath(shape)
            if hatch_pen:
                painter.setClipPath(shape, Qt.ClipOperation.IntersectClip)
                painter.strokePath(_hatching(shape.boundingRect(), "/" in hatch), hatch_pen)

        self.strokes.append(stroke)

    def _font(self, prop: Any) -> tuple[QFont, float]:
        font = report_font(_FONT_PX, bold=prop.get_weight() == "bold")
        return font, self.points_to_pixels(prop.get_size_in_points()) / _FONT_PX

    def _pen(self, gc: Any) -> QPen:
        if not (width_pt := gc.get_linewidth()):
            return QPen(Qt.PenStyle.NoPen)
        pen = QPen(QColor.fromRgbF(*gc.get_rgb()), self.points_to_pixels(width_pt))
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if (dashes_pt := gc.get_dashes()[1]) is not None:
            pen.setDashPattern([length_pt / width_pt for length_pt in dashes_pt])
        return pen


def _shape(path: Path, transform: Any) -> QPainterPath:
    shape = QPainterPath()
    steps: dict[Any, Any] = {
        Path.MOVETO: shape.moveTo,
        Path.LINETO: shape.lineTo,
        Path.CURVE3: shape.quadTo,
        Path.CURVE4: shape.cubicTo,
        Path.CLOSEPOLY: lambda *_: shape.closeSubpath(),
    }
    for vertices, code in path.iter_segments(transform, simplify=False):
        steps[code](*vertices.tolist())
    return shape


def _hatching(area: QRectF, is_rising: bool) -> QPainterPath:
    """Return diagonals on one grid for the whole page, so that neighbouring shapes line up."""
    lines, height = QPainterPath(), area.height()
    from_y, to_y = (area.bottom(), area.top()) if is_rising else (area.top(), area.bottom())
    first, last = (area.left() - height) // _HATCH_PX, math.ceil(area.right() / _HATCH_PX)
    for number in range(int(first), last):
        lines.moveTo(number * _HATCH_PX, from_y)
        lines.lineTo(number * _HATCH_PX + height, to_y)
    return lines
