"""Sets the report's text and figures on pages."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QPagedPaintDevice,
    QPainter,
    QPyTextObject,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from workstation import RESEARCH_NOTICE
from workstation.model import InputError

from .fonts import report_font
from .vectors import Drawing

FIGURE_HTML = '<p><a name="figure">.</a></p>'
"""Stands for the next figure. People's text is escaped, so it can never hold this."""

# Lengths are in pixels of 1/96 inch, on A4.
_PAGE_PX = QSizeF(794, 1123)
_BODY_PX = QRectF(56, 48, 682, 1005)
_FIGURE_TYPE = QTextFormat.ObjectTypes.UserObject.value
_FIGURE_NUMBER = QTextFormat.Property.UserProperty.value


class _Figures(QPyTextObject):
    def __init__(self, drawings: Sequence[Drawing]) -> None:
        super().__init__()
        self._drawings = drawings

    def intrinsicSize(self, _document: Any, _position: int, style: QTextFormat) -> QSizeF:
        return self._drawings[style.intProperty(_FIGURE_NUMBER)].size

    def drawObject(
        self, painter: QPainter, rect: Any, _document: Any, _position: int, style: QTextFormat
    ) -> None:
        if painter.clipBoundingRect().contains(rect.center()):
            self._drawings[style.intProperty(_FIGURE_NUMBER)].paint(painter, rect.topLeft())


class Pages:
    """`subject` stands in every footer, and `watermark` across every page."""

    def __init__(
        self, html: str, drawings: Sequence[Drawing], subject: str, watermark: str
    ) -> None:
        self._subject, self._watermark = subject, watermark
        self._figures = _Figures(drawings)
        self._document = document = QTextDocument()
        document.setDocumentMargin(0)
        document.setUseDesignMetrics(True)
        document.setDefaultFont(report_font(11))
        document.documentLayout().registerHandler(_FIGURE_TYPE, self._figures)
        document.setHtml(html)
        self._place_figures()
        document.setPageSize(_BODY_PX.size())
        self._keep_headings_with_their_text()

    def paint_on(self, device: QPagedPaintDevice) -> None:
        painter, count = QPainter(), self._document.pageCount()
        if not painter.begin(device):
            raise InputError("The printer does not answer; check it, or save the report as a PDF.")
        scale = min(device.width() / _PAGE_PX.width(), device.height() / _PAGE_PX.height())
        with painter:
            painter.scale(scale, scale)
            for page in range(count):
                if page:
                    device.newPage()
                top_px = page * _BODY_PX.height()
                painter.save()
                painter.translate(_BODY_PX.left(), _BODY_PX.top() - top_px)
                body = QRectF(0, top_px, _BODY_PX.width(), _BODY_PX.height())
                self._document.drawContents(painter, body)
                painter.restore()
                self._draw_footer(painter, f"page {page + 1} of {count}")
                self._draw_watermark(painter)

    def _place_figures(self) -> None:
        block, number = self._document.firstBlock(), 0
        while block.isValid():
            cursor = QTextCursor(block)
            cursor.movePosition(cursor.MoveOperation.EndOfBlock, cursor.MoveMode.KeepAnchor)
            if block.text() == "." and cursor.charFormat().anchorNames() == ["figure"]:
                style = QTextCharFormat()
                style.setObjectType(_FIGURE_TYPE)
                style.setProperty(_FIGURE_NUMBER, number)
                cursor.insertText("\ufffc", style)
                number += 1
            block = block.next()

    def _keep_headings_with_their_text(self) -> None:
        def page_of(block: Any) -> float:
            top_px = self._document.documentLayout().blockBoundingRect(block).top()
            if block.layout().lineCount():  # a figure that did not fit is lower than its block
                top_px += block.layout().lineAt(0).y()
            return (top_px + 1) // _BODY_PX.height()

        block = self._document.firstBlock()
        while (following := block.next()).isValid():
            style = block.blockFormat()
            if style.headingLevel() and page_of(following) > page_of(block):
                style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(style)
                # Qt's own renewal of the layout leaves some later blocks without their lines.
                self._document.markContentsDirty(0, self._document.characterCount())
            block = following

    def _draw_footer(self, painter: QPainter, page: str) -> None:
        font = report_font(10)
        painter.setFont(font)
        painter.setPen(QColor("#566573"))
        box = QRectF(_BODY_PX.left(), _BODY_PX.bottom() + 14, _BODY_PX.width(), 16)
        subject = QFontMetrics(font).elidedText(
            " ".join(self._subject.split()), Qt.TextElideMode.ElideRight, 180
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignLeft, RESEARCH_NOTICE)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, f"{subject}, {page}")

    def _draw_watermark(self, painter: QPainter) -> None:
        painter.save()
        painter.translate(_BODY_PX.center())
        painter.rotate(-50)
        painter.setFont(report_font(140, bold=True))
        painter.setPen(QColor(200, 110, 0, 38))
        painter.drawText(
            QRectF(-600, -100, 1200, 200), Qt.AlignmentFlag.AlignCenter, self._watermark
        )
        painter.restore()
