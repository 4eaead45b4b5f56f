"""Asks for a breathing rate that was counted by eye."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget

from ..parameter_form import NumberBox
from ..widgets import STRETCH, button, column, describe, label, row

_HIGHEST_BPM = 120


class CountDialog(QDialog):
    counted = Signal(float)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Counted by eye")
        self.rate = NumberBox(0, _HIGHEST_BPM, 1, "/min", 0)
        describe(self.rate, "Counted rate", "Breaths a minute")
        self.keep = button("Keep", "Store it, and show it beside ours", self._keep, "primary")
        self._hint = label("How many breaths a minute did you just count?")
        buttons = row(STRETCH, button("Cancel", "Keep nothing", self.reject), self.keep)
        self.setLayout(column(self._hint, self.rate, buttons, spacing=12, margin=18))
        self.keep.setDefault(True)
        self.rate.selectAll()

    def _keep(self) -> None:
        self.rate.interpretText()
        if not self.rate.value():
            self._hint.setText(f"Give the breaths in one minute, from 1 to {_HIGHEST_BPM}.")
            return
        self.accept()
        self.counted.emit(self.rate.value())
