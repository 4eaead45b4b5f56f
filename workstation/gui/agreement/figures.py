"""The agreement view's table and plots. A method keeps one colour and one shape in all of them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from workstation.analysis.agreement_table import COLUMNS, INTERVAL, method_title, number
from workstation.analysis.agreement_trials import MethodAgreement

from ..plots import Line, Plot, Rule
from ..widgets import table, tooltip

_SYMBOLS = ("o", "s", "t1", "d", "t", "+", "x")
_MAX_TABLE_ROWS = 5
# The interval resamples people, and the view has one.
_COLUMNS = [column for column in COLUMNS if column is not INTERVAL]
_RCC_MEANING = (
    "Relative coherence coefficient: how alike the method's breathing wave and the respiration "
    "channel are, from 0 to 1"
)


def agreement_table() -> QTableWidget:
    widget = table("Agreement by method", ["Method", *(each.title for each in _COLUMNS), "RCC"])
    meanings = ["Select a method to see its Bland–Altman plot", *(c.meaning for c in _COLUMNS)]
    for index, meaning in enumerate([*meanings, _RCC_MEANING]):
        if header := widget.horizontalHeaderItem(index):
            header.setToolTip(tooltip(meaning))
            header.setTextAlignment(_alignment(index))
    widget.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    widget.horizontalHeader().setStretchLastSection(False)
    widget.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    widget.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    widget.horizontalHeader().setMinimumSectionSize(62)
    widget.verticalHeader().setDefaultSectionSize(22)
    return widget


def show_table(widget: QTableWidget, results: Sequence[MethodAgreement]) -> None:
    widget.setRowCount(len(results))
    for row, result in enumerate(results):
        cells = [column.text(result.agreement) for column in _COLUMNS]
        for index, text in enumerate([_title(result), *cells, number(result.rcc)]):
            item = QTableWidgetItem(f"  {text}" if index else text)
            item.setTextAlignment(_alignment(index))
            widget.setItem(row, index, item)
    rows_px = min(len(results), _MAX_TABLE_ROWS) * widget.verticalHeader().defaultSectionSize()
    header_px = widget.horizontalHeader().sizeHint().height()
    widget.setFixedHeight(header_px + rows_px + 2 * widget.frameWidth())


def show_trend(plot: Plot, results: Sequence[MethodAgreement]) -> None:
    pairs = [result.trials[0].pairs for result in results]
    # The middle of each window, as in the overview above.
    times_s = pairs[0].ends_s - results[0].trials[0].settings.window_s / 2
    lines = [Line(times_s, pairs[0].reference_bpm, "reference", "text", width_px=2)]
    lines += [
        _points(times_s, own.rates_bpm, index, _title(result))
        for index, (result, own) in enumerate(zip(results, pairs, strict=True))
    ]
    plot.set_lines(lines)
    plot.show_all()


def show_bland_altman(plot: Plot, result: MethodAgreement, index: int) -> None:
    found = result.agreement.bland_altman
    plot.set_labels(
        f"Bland–Altman: {_title(result)}" + ("" if found else " (too few rates)"),
        "Mean of method and reference (/min)",
        "Difference (/min)",
    )
    plot.set_lines([_points(found.means, found.differences, index, "")] if found else [])
    plot.set_rules([])
    if found:
        low, high = found.limits
        texts = {high: f"{high:+.1f}", found.bias: f"bias {found.bias:+.2f}", low: f"{low:+.1f}"}
        plot.set_rules([Rule(y, text, horizontal=True) for y, text in texts.items()])
        left, width = found.means.min(), max(float(np.ptp(found.means)), 1.0)
        plot.view_box.setXRange(left, left + 1.35 * width)  # room for the rules' labels
        heights = [low, high, 0.0, *found.differences]
        plot.view_box.setYRange(min(heights), max(heights), padding=0.15)


def show_lengths(plot: Plot, results: Sequence[MethodAgreement], of_change: bool) -> None:
    """Draw each length's error, or how far it moves the result from the window in use."""
    lines = []
    for index, result in enumerate(results):
        lengths_s = np.array([at.window_s for at in result.lengths])
        errors_bpm = [
            at.agreement.guessed and at.agreement.guessed.mae_bpm for at in result.lengths
        ]
        changes_bpm = [at.change_bpm for at in result.lengths]
        y = np.array(changes_bpm if of_change else errors_bpm, dtype=float)
        lines += [
            Line(lengths_s, y, result.method, index, in_legend=False, width_px=1),
            Line(
                lengths_s, y, result.method, index, "points", 2.5, _symbol(index), in_legend=False
            ),
        ]
    window_s = results[0].trials[0].settings.window_s
    title = f"Change from the {window_s:g} s result" if of_change else "Error of the best guesses"
    plot.set_labels(title, "Window length (s)", "Mean change (/min)" if of_change else "MAE (/min)")
    plot.set_rules([Rule(window_s, "in use")])
    plot.set_lines(lines)
    plot.show_all()


def _points(x: np.ndarray, y: np.ndarray, index: int, label: str) -> Line:
    return Line(x, y, label, index, "points", symbol=_symbol(index))


def _symbol(index: int) -> str:
    return _SYMBOLS[index % len(_SYMBOLS)]


def _title(result: MethodAgreement) -> str:
    return method_title(result.method, result.agreement)


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
