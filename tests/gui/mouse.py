"""The mouse on a plot, in the plot's own units."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

_LEFT = Qt.MouseButton.LeftButton
_NO_KEYS = Qt.KeyboardModifier.NoModifier


def _pixel(plot, x, y):
    return plot.pixel_at(x, sum(plot.view_box.viewRange()[1]) / 2 if y is None else y)


def point(plot, x, y=None):
    QTest.qWait(15)  # pyqtgraph drops moves that come closer together
    window = plot.window()
    QTest.mouseMove(window.windowHandle(), plot.viewport().mapTo(window, _pixel(plot, x, y)))


def click(plot, x, y=None):
    point(plot, x, y)
    QTest.mouseClick(plot.viewport(), _LEFT, _NO_KEYS, _pixel(plot, x, y))


def drag(plot, from_x, to_x, keys=_NO_KEYS):
    window = plot.window()
    start, end = (plot.viewport().mapTo(window, _pixel(plot, x, None)) for x in (from_x, to_x))
    point(plot, from_x)
    QTest.mousePress(window.windowHandle(), _LEFT, keys, start)
    for share in (0.3, 0.6, 1.0):
        QTest.qWait(15)
        QTest.mouseMove(window.windowHandle(), start + (end - start) * share)
    QTest.mouseRelease(window.windowHandle(), _LEFT, keys, end)
