"""A plain chart over time, painted into an image. It needs no widget, so any thread can."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QImage, QPainter, QPen, QPolygonF, QTransform

from workstation.model import FloatArray, clock_step_s, clock_text

_DOTS_PER_PIXEL = 4
_MARGINS_PX = (46, 20, 14, 30)  # left, top, right, bottom
_TEXT, _GRID = QColor("#566573"), QColor("#dde3e8")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Chart:
    """Add shading first, then curves, then markers; `finish` returns the image."""

    def __init__(
        self,
        size_px: tuple[int, int],
        span_s: tuple[float, float],
        y_range: tuple[float, float],
        y_label: str,
        *,
        y_ticks: bool = True,
    ) -> None:
        width, height = size_px
        self._image = QImage(
            width * _DOTS_PER_PIXEL, height * _DOTS_PER_PIXEL, QImage.Format.Format_RGB32
        )
        self._image.fill(Qt.GlobalColor.white)
        self._painter = QPainter(self._image)
        self._painter.scale(_DOTS_PER_PIXEL, _DOTS_PER_PIXEL)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = QFont()
        font.setPixelSize(10)
        self._painter.setFont(font)
        left, top, right, bottom = _MARGINS_PX
        self._area = QRectF(left, top, width - left - right, height - top - bottom)
        self._span_s = span_s
        self._y_range = y_range if y_range[1] > y_range[0] else (y_range[0] - 1, y_range[0] + 1)
        self._legend_x_px = self._area.left()
        self._labelled_to_px = 0.0
        self._draw_axes(y_label, y_ticks)

    def shade(
        self, spans_s: Sequence[tuple[float, float]], name: str, color: str, pattern: Qt.BrushStyle
    ) -> None:
        brush = QBrush(QColor(color), pattern)
        brush.setTransform(QTransform.fromScale(_DOTS_PER_PIXEL, _DOTS_PER_PIXEL))
        for start_s, end_s in spans_s:
            left, right = self._x(start_s), self._x(end_s)
            box = QRectF(left, self._area.top(), max(right - left, 0.7), self._area.height())
            self._painter.fillRect(box.intersected(self._area), brush)
        if spans_s:
            self._painter.fillRect(self._legend_key(name), brush)

    def curve(
        self,
        times_s: FloatArray,
        values: FloatArray,
        name: str,
        color: str,
        *,
        dashed: bool = False,
    ) -> None:
        """Draw a line that breaks at NaN; a value with no neighbour becomes a dot."""
        pen = QPen(QColor(color), 1.3 if len(values) < 1000 else 0.7)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        key = self._legend_key(name)
        self._painter.setPen(pen)
        self._painter.drawLine(QLineF(key.left(), key.center().y(), key.right(), key.center().y()))
        known = np.flatnonzero(np.isfinite(values))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            points = [QPointF(self._x(times_s[i]), self._y(values[i])) for i in run]
            if len(points) == 1:
                self._painter.drawEllipse(points[0], 0.7, 0.7)
            # Qt's time to outline a wide line grows faster than its length.
            for first in range(0, len(points) - 1, 50):
                self._painter.drawPolyline(QPolygonF(points[first : first + 51]))

    def marker(self, time_s: float, text: str) -> None:
        """Give markers in time order; a label that would cover the one before is left out."""
        x_px, metrics = self._x(time_s), self._painter.fontMetrics()
        self._painter.setPen(QPen(QColor("#17232d"), 0.7, Qt.PenStyle.DotLine))
        self._painter.drawLine(QLineF(x_px, self._area.top(), x_px, self._area.bottom()))
        room_px = min(self._area.right() - x_px, 130)
        text = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, int(room_px))
        if x_px > self._labelled_to_px:
            box = QRectF(x_px + 2, self._area.top() + 1, metrics.horizontalAdvance(text) + 2, 13)
            self._painter.fillRect(box, QColor(255, 255, 255, 215))
            self._painter.drawText(box, _LEFT, text)
            self._labelled_to_px = box.right()

    def finish(self) -> QImage:
        self._painter.end()
        return self._image

    def _x(self, time_s: float) -> float:
        start_s, end_s = self._span_s
        return float(
            self._area.left() + self._area.width() * (time_s - start_s) / (end_s - start_s)
        )

    def _y(self, value: float) -> float:
        low, high = self._y_range
        return float(self._area.bottom() - self._area.height() * (value - low) / (high - low))

    def _legend_key(self, name: str) -> QRectF:
        """Write the next entry of the legend, and return the place for its key."""
        key = QRectF(self._legend_x_px, 4, 18, 10)
        width_px = self._painter.fontMetrics().horizontalAdvance(name) + 4
        self._painter.setPen(_TEXT)
        self._painter.drawText(QRectF(key.right() + 4, 0, width_px, 18), _LEFT, name)
        self._legend_x_px = key.right() + width_px + 14
        return key

    def _draw_axes(self, y_label: str, y_ticks: bool) -> None:
        painter, area, centre = self._painter, self._area, Qt.AlignmentFlag.AlignCenter
        low, high = self._y_range
        y_step = next((step for step in (1, 2, 5, 10, 20) if (high - low) / step <= 7), 50)
        for value in _multiples(y_step, low, high) if y_ticks else ():
            painter.setPen(QPen(_GRID, 0.6))
            painter.drawLine(QLineF(area.left(), self._y(value), area.right(), self._y(value)))
            painter.setPen(_TEXT)
            painter.drawText(
                QRectF(area.left() - 26, self._y(value) - 7, 24, 14), centre, f"{value:g}"
            )
        painter.setPen(QPen(_TEXT, 0.6))
        painter.drawRect(area)
        for time_s in _multiples(
            clock_step_s((self._span_s[1] - self._span_s[0]) / 9), *self._span_s
        ):
            x_px = self._x(time_s)
            painter.drawLine(QLineF(x_px, area.bottom(), x_px, area.bottom() + 3))
            painter.drawText(
                QRectF(x_px - 30, area.bottom() + 3, 60, 13), centre, clock_text(time_s)
            )
        unit = "h:min:s" if self._span_s[1] >= 3600 else "min:s"
        below = QRectF(area.left(), area.bottom() + 16, area.width(), 13)
        painter.drawText(below, centre, f"Time from the start ({unit})")
        painter.save()
        painter.translate(9, area.center().y())
        painter.rotate(-90)
        painter.drawText(QRectF(-70, -8, 140, 16), centre, y_label)
        painter.restore()


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
