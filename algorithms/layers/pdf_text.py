"""Printing a page through Qt's rich text, which needs no browser but knows only plain HTML."""

from __future__ import annotations

import base64
import re
from typing import Any

from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

_SCREEN_DPI = 96
_MARGINS_MM = (15, 13, 15, 9)
_FOOT_PX, _FOOT_FONT_PX = 22, 9
_UNDER_A_HEADING_PX = 110
"""The least room on a heading's page for what follows it."""
_SHORT_TABLE_PX, _SHORT_LIST_PX = 520, 330
"""A lower table, with a row of titles or with none, is kept on one page."""
_BROWSER_STYLE = re.compile('<style id="browser">.*?</style>', re.DOTALL)
_IMAGE = re.compile(r'<img src="data:image/\w+;base64,([^"]*)" width="(\d+)"')


def as_pdf(html: str) -> bytes:
    """A4 pages, each with the title and its number at the foot."""
    file = QBuffer()
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setCreator("Electriplan")
    writer.setResolution(_SCREEN_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*_MARGINS_MM), QPageLayout.Unit.Millimeter)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(QFont("sans-serif"))
    document.setDocumentMargin(0)
    document.setHtml(_IMAGE.sub(_with_height, _BROWSER_STYLE.sub("", html, 1)))
    document.setPageSize(QSizeF(writer.width(), writer.height() - _FOOT_PX))
    _mend_page_breaks(document)
    title = document.metaInformation(QTextDocument.MetaInformation.DocumentTitle)
    writer.setTitle(title)
    painter = QPainter(writer)
    try:
        for page in range(document.pageCount()):
            if page:
                writer.newPage()
            _paint_page(painter, document, page, title)
    finally:
        painter.end()
    return bytes(file.data())


def _with_height(tag: re.Match[str]) -> str:
    """Off the main thread, Qt scales an image's width and leaves its height."""
    image = QImage.fromData(base64.b64decode(tag[1]))
    return f'{tag[0]} height="{round(int(tag[2]) * image.height() / image.width())}"'


def _mend_page_breaks(document: Any) -> None:
    """Qt breaks a page anywhere: under a heading, in a short table, and within a row."""
    layout, page_px = document.documentLayout(), document.pageSize().height()
    new_page = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    # The heading goes with its first table or image, and with the text before that.
    heading, item = None, document.rootFrame().begin()
    while not item.atEnd():
        table, block = item.currentFrame(), item.currentBlock()
        item += 1
        if table is None and block.blockFormat().headingLevel() > 1:
            heading = block
            continue
        box = layout.blockBoundingRect(block) if table is None else layout.frameBoundingRect(table)
        has_titles = isinstance(table, QTextTable) and table.format().headerRowCount() > 0
        is_long = table is not None and box.height() > (
            _SHORT_TABLE_PX if has_titles else _SHORT_LIST_PX
        )
        top_px = (box if heading is None else layout.blockBoundingRect(heading)).top()
        end_px = box.top() + _UNDER_A_HEADING_PX if is_long else box.bottom() - 1
        is_split = top_px // page_px < end_px // page_px
        if is_split and heading is not None:
            look = heading.blockFormat()
            look.setPageBreakPolicy(new_page)
            QTextCursor(heading).setBlockFormat(look)
        elif is_split and table is not None:
            look = table.frameFormat()
            look.setPageBreakPolicy(new_page)
            table.setFrameFormat(look)
        if is_split or table is not None or "\N{OBJECT REPLACEMENT CHARACTER}" in block.text():
            heading = None
        if isinstance(table, QTextTable) and is_long:
            _keep_rows_whole(table, layout, page_px)


def _keep_rows_whole(table: Any, layout: Any, page_px: float) -> None:
    """A row across a page's end gets padding that starts its text on the next page."""
    for row in range(table.rows()):
        cells = [table.cellAt(row, column) for column in range(table.columns())]
        top_px = min(
            layout.blockBoundingRect(one.firstCursorPosition().block()).top() for one in cells
        )
        end_px = max(
            layout.blockBoundingRect(one.lastCursorPosition().block()).bottom() for one in cells
        )
        if top_px // page_px < end_px // page_px:
            for cell in cells:
                look = cell.format().toTableCellFormat()
                look.setTopPadding(look.topPadding() + page_px - top_px % page_px)
                cell.setFormat(look)


def _paint_page(painter: Any, document: Any, page: int, title: str) -> None:
    width, height = document.pageSize().width(), document.pageSize().height()
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = QRectF(0, page * height, width, height)
    # A dark theme would print white on white.
    context.palette.setColor(QPalette.ColorRole.Text, QColor("black"))
    painter.save()
    painter.translate(0, -page * height)
    painter.setClipRect(context.clip)
    document.documentLayout().draw(painter, context)
    painter.restore()
    font = document.defaultFont()
    font.setPixelSize(_FOOT_FONT_PX)
    painter.setFont(font)
    painter.setPen(QColor("#666666"))
    foot, align = QRectF(0, height, width, _FOOT_PX), Qt.AlignmentFlag
    painter.drawText(foot, align.AlignLeft | align.AlignBottom, f"{title[:80]} · Electriplan")
    number = f"{page + 1} / {document.pageCount()}"
    painter.drawText(foot, align.AlignRight | align.AlignBottom, number)
