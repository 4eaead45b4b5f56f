"""The pulse wave as a bedside monitor draws it: a pen that sweeps over the old trace."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from workstation.model import PULSE_ROLES, Channel, FloatArray, Polarity

from ..theme import theme

_SPAN_S = 8
_POINTS_PER_S = 100
_POINTS = _SPAN_S * _POINTS_PER_S
_WIPED_POINTS = 25
_SCALED_ON_POINTS = 4 * _POINTS_PER_S
_LABEL_PX = 20


class Sweep(QWidget):
    """Only the strip under the pen is repainted, which is what lets several run smoothly."""

    def __init__(self) -> None:
        super().__init__()
        self.frames = 0
        self._values = np.full(_POINTS, np.nan)
        self._next = 0
        self._range = (0.0, 0.0)
        self._title, self._detail = "Pulse wave", ""
        self._is_live = True
        self.setAccessibleName("Live wave")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 70)

    def set_live(self, is_live: bool) -> None:
        """Grey the trace while it stands still, so that it is not taken for a live one."""
        if is_live != self._is_live:
            self._is_live = is_live
            self.update()

    def follow(self, channel: Channel) -> None:
        """Draw what the channel has gained."""
        stop = math.floor((channel.grid_length - 1) / channel.rate_hz * _POINTS_PER_S) + 1
        if stop < self._next - _POINTS_PER_S:  # the first guess at the sample rate was far off
            self._next = 0
            self._values[:] = np.nan
        first = max(self._next, stop - _POINTS)
        if stop <= first:
            return
        points = np.arange(first, stop)
        self._values[points % _POINTS] = _values_at(channel, points / _POINTS_PER_S)
        self._values[np.arange(stop, stop + _WIPED_POINTS) % _POINTS] = np.nan
        self._next = stop
        self._title = "Pulse wave" if channel.role in PULSE_ROLES else "Signal"
        self._detail = f"{channel.name}, scaled to fit"
        low, high = first % _POINTS, first % _POINTS + len(points) + _WIPED_POINTS
        if self._rescale() or high >= _POINTS or low == 0:
            self.update()
        else:
            left, right = round(self._x(low - 1)) - 3, round(self._x(high)) + 3
            self.update(QRect(left, 0, right - left, self.height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        self.frames += 1
        colors, area = theme().colors, self._area()
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), colors.get("surface"))
            self._paint_frame(painter, area, event.rect())
            pixels_per_point = area.width() / _POINTS
            first = max(int((event.rect().left() - 4 - area.left()) / pixels_per_point) - 1, 0)
            stop = min(
                int((event.rect().right() + 4 - area.left()) / pixels_per_point) + 3, _POINTS
            )
            low, high = self._range
            shares = np.clip((self._values[first:stop] - low) / (high - low or 1.0), 0, 1)
            xs = area.left() + np.arange(first, stop) * pixels_per_point
            ys = area.bottom() - shares * area.height()
            # Qt smooths separate short lines far faster than one long one.
            lines = np.column_stack([xs[:-1], ys[:-1], xs[1:], ys[1:]])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colors.get("accent" if self._is_live else "faint"), 1.8))
            painter.drawLines([QLineF(*line) for line in lines[np.isfinite(lines).all(1)].tolist()])

    def _paint_frame(self, painter: QPainter, area: QRectF, strip: QRect) -> None:
        colors, font = theme().colors, painter.font()
        font.setPixelSize(12)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(colors.get("text"))
        painter.drawText(QPointF(6, 14), self._title)
        detail_x = 16 + painter.fontMetrics().horizontalAdvance(self._title)
        font.setBold(False)
        font.setPixelSize(11)
        painter.setFont(font)
        painter.setPen(colors.get("muted"))
        painter.drawText(QPointF(detail_x, 14), self._detail)
        for second in range(_SPAN_S + 1):
            x = round(area.left() + area.width() * second / _SPAN_S)
            if not strip.left() - _LABEL_PX < x < strip.right() + _LABEL_PX:
                continue
            painter.fillRect(QRectF(x, area.top(), 1, area.height()), colors.get("border", 0.6))
            if second % 2 == 0:
                painter.drawText(QPointF(x - 8, self.height() - 3), f"{second} s")

    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(12, 22, -14, -18)

    def _x(self, point: int) -> float:
        area = self._area()
        return area.left() + area.width() * point / _POINTS

    def _rescale(self) -> bool:
        """Fit the latest seconds, but only when they have outgrown the range or shrunk in it."""
        latest = self._values[np.arange(self._next - _SCALED_ON_POINTS, self._next) % _POINTS]
        latest = latest[np.isfinite(latest)]
        if not len(latest):
            return False
        low, high = float(latest.min()), float(latest.max())
        margin = 0.2 * (high - low) or 1.0
        fits = self._range[0] <= low and high <= self._range[1]
        if fits and 2 * (high - low + 2 * margin) > self._range[1] - self._range[0]:
            return False
        self._range = (low - margin, high + margin)
        return True


def _values_at(channel: Channel, times_s: FloatArray) -> FloatArray:
    """Return the wave at these times, the right way up."""
    first = math.floor(times_s[0] * channel.rate_hz)
    stop = min(math.ceil(times_s[-1] * channel.rate_hz) + 1, channel.grid_length)
    values = np.interp(times_s, np.arange(first, stop) / channel.rate_hz, channel.read(first, stop))
    return -values if channel.polarity is Polarity.FALLING else values
