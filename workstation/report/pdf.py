"""Lays the report out on A4 pages. A QGuiApplication must exist; any thread may call."""

import sys
from html import escape
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetrics,
    QGuiApplication,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextLayout,
)

from workstation import RESEARCH_NOTICE, __version__
from workstation.analysis.agreement import own_agreement
from workstation.analysis.reference import own_reference_rates
from workstation.formats.output import replacing
from workstation.model import (
    InputError,
    Progress,
    RateResult,
    Recording,
    clock_text,
    ignore_progress,
)

from .content import report_html
from .figures import TREND_SIZE_PX, WAVE_SIZE_PX, trend_figure, typical_window, wave_figures

# Lengths are in pixels of 1/96 inch.
_PAGE_PX = QSizeF(794, 1123)
_BODY_PX = QRectF(56, 48, 682, 1005)
_ROOM_FOR_A_SECTION_PX = 60
_PRINTER_DPI = 1200


def start_qt() -> None:
    """Make the application that Qt's fonts need, for a program that has no window."""
    if QGuiApplication.instance() is None:
        # Only on Linux can there be no display; elsewhere the usual platform knows the fonts.
        QGuiApplication(["breath", *["-platform", "offscreen"] * (sys.platform == "linux")])


def write_report(
    path: Path, recording: Recording, result: RateResult, progress: Progress = ignore_progress
) -> str:
    """Write the PDF. Return a warning if no installed font has some of its letters, or else ""."""
    if not QFontDatabase.families():
        raise InputError(
            "No font is installed; add one (on Debian or Ubuntu, fonts-dejavu-core) and try again."
        )
    document = QTextDocument()
    document.setDocumentMargin(0)
    document.setUseDesignMetrics(True)

    def picture(name: str, image: QImage, size_px: tuple[int, int]) -> str:
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        return f'<p><img src="{name}" width="{size_px[0]}" height="{size_px[1]}"></p>'

    reference_bpm = own_reference_rates(recording, result, lambda share: progress(0.4 * share))
    agreement = own_agreement(recording, result, lambda share: progress(0.4 + 0.4 * share))
    trend = picture("trend", trend_figure(recording, result, reference_bpm), TREND_SIZE_PX)
    window = typical_window(result)
    verdict = f"{window.rate_bpm:.1f}/min" if window.rate_bpm else f"withheld ({window.reason})"
    caption = (
        f"A typical window, {clock_text(window.start_s)} to {clock_text(window.end_s)}: {verdict}."
    )
    waves = f"<p>{escape(caption)}</p>" + "".join(
        picture(f"wave{number}", image, WAVE_SIZE_PX)
        for number, image in enumerate(
            wave_figures(recording, result, window, lambda _: progress(0.9))
        )
    )
    html = report_html(recording, result, agreement, trend, waves)
    # Empty boxes would lose a name; its code points at least keep it.
    missing = sorted(letter for letter in set(html) if not _can_print(letter))
    spelled = str.maketrans({letter: f"[U+{ord(letter):04X}]" for letter in missing})
    document.setHtml(html.translate(spelled))
    content = _paginate(document, (recording.subject_code or recording.name).translate(spelled))
    progress(1.0)
    with replacing(path) as temporary:
        temporary.write_bytes(content)
    if not missing:
        return ""
    return (
        f"No installed font has {' '.join(missing[:5])}, so such letters are printed as numbers; "
        "install one that does (on Debian or Ubuntu, fonts-noto-cjk) and write the report again."
    )


def _can_print(letter: str) -> bool:
    if not letter.isprintable() or letter.isspace():
        return True
    layout = QTextLayout(letter)  # shaping tries every fallback font, as printing will
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(all(run.glyphIndexes()) for run in layout.glyphRuns())


def _paginate(document: QTextDocument, subject: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_PRINTER_DPI)
    writer.setTitle("Breathing rate report")
    writer.setCreator(f"Breath Workstation {__version__}")
    document.setPageSize(_BODY_PX.size())
    _keep_headings_with_their_text(document)
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(*[writer.width() / _PAGE_PX.width()] * 2)
        for page in range(document.pageCount()):
            if page:
                writer.newPage()
            top_px = page * _BODY_PX.height()
            painter.save()
            painter.translate(_BODY_PX.left(), _BODY_PX.top() - top_px)
            document.drawContents(painter, QRectF(0, top_px, _BODY_PX.width(), _BODY_PX.height()))
            painter.restore()
            _draw_footer(painter, subject, f"page {page + 1} of {document.pageCount()}")
    return bytes(buffer.data().data())


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    block = document.firstBlock()
    while block.isValid():
        style = block.blockFormat()
        top_px = document.documentLayout().blockBoundingRect(block).top() % _BODY_PX.height()
        if style.headingLevel() and top_px > _BODY_PX.height() - _ROOM_FOR_A_SECTION_PX:
            style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(block).setBlockFormat(style)
        block = block.next()


def _draw_footer(painter: QPainter, subject: str, page: str) -> None:
    font = QFont()
    font.setPixelSize(10)
    painter.setFont(font)
    painter.setPen(QColor("#566573"))
    box = QRectF(_BODY_PX.left(), _BODY_PX.bottom() + 14, _BODY_PX.width(), 16)
    subject = QFontMetrics(font).elidedText(
        " ".join(subject.split()), Qt.TextElideMode.ElideRight, 180
    )
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft, RESEARCH_NOTICE)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight, f"{subject}, {page}")
