"""Writing Excel workbooks (ECMA-376), with number formats, widths and a frozen header.

GDAL's writer has none of those, and QGIS for macOS has no openpyxl.
"""

from __future__ import annotations

import html
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..progress import SILENT, Progress

NUMBER_FORMATS = ("General", "0", "#,##0", "#,##0.0", "#,##0.00", "#,##0.000")
_HEADER, _WRAPPED = len(NUMBER_FORMATS), len(NUMBER_FORMATS) + 1
"""The styles that follow those of the number formats."""
_BLOCK_ROWS = 2048
_MOST_TITLE, _MOST_TEXT, _WIDEST = 31, 32_767, 60
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLE = str.maketrans(dict.fromkeys("[]:*?/\\'", " "))
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


@dataclass(frozen=True)
class SheetColumn:
    """Numbers or text. Masked entries and NaN are empty cells; no text is run as a formula."""

    header: str
    values: NDArray[Any]
    number_format: str = NUMBER_FORMATS[0]

    @property
    def width(self) -> int:
        """In characters: room for the widest cell, and for the header on three lines."""
        known = np.ma.compressed(self.values)
        if known.dtype.kind in "biuf":
            largest = np.abs(known[np.isfinite(known)].astype(float)).max(initial=0)
            cell = len(f"{largest:,.0f}") + len(self.number_format.partition(".")[2]) + 2
        else:
            cell = max((len(str(one)) for one in set(known.tolist())), default=0)
        word = max(map(len, self.header.split()), default=0)
        return min(max(cell, word + 1, len(self.header) * 2 // 5, 7) + 2, _WIDEST)


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: Sequence[SheetColumn]
    is_hidden: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].values)


def write_sheets(
    file: Path | IO[bytes], sheets: Sequence[Sheet], progress: Progress = SILENT
) -> None:
    """The workbook opens on its first sheet that is not hidden."""
    for sheet in sheets:
        limits.SHEET_ROWS.check(len(sheet), f"sheet '{sheet.title}' of the workbook")
    first = next(at for at, sheet in enumerate(sheets) if not sheet.is_hidden)
    texts: dict[str, int] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:

        def add(name: str, pieces: Iterator[str] | list[str]) -> None:
            with archive.open(name, "w") as part:
                part.write(_DECLARATION.encode())
                for piece in pieces:
                    part.write(piece.encode())

        for name, content in _package(sheets, first).items():
            add(name, [content])
        for at, sheet in enumerate(sheets):
            share = progress.part(at / len(sheets), (at + 1) / len(sheets))
            add(f"xl/worksheets/sheet{at + 1}.xml", _worksheet(sheet, at == first, texts, share))
        items = (f'<si><t xml:space="preserve">{_escaped(one)}</t></si>' for one in texts)
        add("xl/sharedStrings.xml", [f"<sst {_MAIN}>", *items, "</sst>"])


def _escaped(text: str) -> str:
    return html.escape(_NOT_IN_XML.sub(" ", text[:_MOST_TEXT]))


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _worksheet(
    sheet: Sheet, is_selected: bool, texts: dict[str, int], progress: Progress
) -> Iterator[str]:
    letters = [_letters(at) for at in range(len(sheet.columns))]
    widths = [one.width for one in sheet.columns]
    lines = max(1 + len(one.header) // (width - 3) for one, width in zip(sheet.columns, widths))
    yield (
        f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(sheet) + 1}"/><sheetViews>'
        f'<sheetView tabSelected="{is_selected:d}" workbookViewId="0"><pane xSplit="1" ySplit="1" '
        'topLeftCell="B2" activePane="bottomRight" state="frozen"/></sheetView></sheetViews><cols>'
    )
    for at, width in enumerate(widths, 1):
        yield f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>'
    yield f'</cols><sheetData><row r="1" ht="{15 * lines + 4}" customHeight="1">'
    for letter, column in zip(letters, sheet.columns):
        yield from _cells(letter, 1, np.array([column.header]), _HEADER, texts)
    yield "</row>"
    styles = [
        _WRAPPED if width == _WIDEST else NUMBER_FORMATS.index(one.number_format)
        for one, width in zip(sheet.columns, widths)
    ]
    for start in range(0, len(sheet), _BLOCK_ROWS):
        progress.step(start / len(sheet))
        columns = (
            _cells(letter, start + 2, one.values[start : start + _BLOCK_ROWS], style, texts)
            for letter, one, style in zip(letters, sheet.columns, styles)
        )
        rows = enumerate(map("".join, zip(*columns)), start + 2)
        yield "".join(f'<row r="{row}">{cells}</row>' for row, cells in rows)
    yield "</sheetData></worksheet>"


def _cells(
    letter: str, first_row: int, values: NDArray[Any], style: int, texts: dict[str, int]
) -> list[str]:
    def cell(row: int, value: Any) -> str:
        if value is None or value == "":
            return ""
        if isinstance(value, str):
            index = texts.setdefault(value, len(texts))
            return f'<c r="{letter}{row}" s="{style}" t="s"><v>{index}</v></c>'
        is_finite = math.isfinite(value)
        return f'<c r="{letter}{row}" s="{style}"><v>{value + 0}</v></c>' if is_finite else ""

    return [cell(row, value) for row, value in enumerate(values.tolist(), first_row)]


def _package(sheets: Sequence[Sheet], first: int) -> dict[str, str]:
    """The parts that list the sheets, and the styles."""
    parts = [(f"worksheets/sheet{at + 1}.xml", "worksheet") for at in range(len(sheets))]
    parts += [("styles.xml", "styles"), ("sharedStrings.xml", "sharedStrings")]
    types = "".join(
        f'<Override PartName="/xl/{name}" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in [("workbook.xml", "sheet.main"), *parts]
    )
    listed = "".join(
        f'<sheet name="{_escaped(one.title.translate(_NOT_IN_TITLE)[:_MOST_TITLE])}" '
        f'sheetId="{at}" state="{"hidden" if one.is_hidden else "visible"}" r:id="rId{at}"/>'
        for at, one in enumerate(sheets, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("xl/workbook.xml", "officeDocument")]),
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView '
        f'firstSheet="{first}" activeTab="{first}" tabRatio="850"/></bookViews>'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/styles.xml": _styles(),
    }


def _relationships(parts: Sequence[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{at}" Type="{_LINKS}/{kind}" Target="{name}"/>'
        for at, (name, kind) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _styles() -> str:
    # A workbook's own formats are numbered from 164.
    own = dict(enumerate(NUMBER_FORMATS[1:], 164))
    formats = "".join(f'<numFmt numFmtId="{at}" formatCode="{code}"/>' for at, code in own.items())
    cells = "".join(
        f'<xf numFmtId="{at}" fontId="{bold}" fillId="{2 * bold}" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
        f'<alignment vertical="top" wrapText="{wraps}"/></xf>'
        for at, bold, wraps in [*((at, 0, 0) for at in (0, *own)), (0, 1, 1), (0, 0, 1)]
    )
    return (
        f'<styleSheet {_MAIN}><numFmts count="{len(own)}">{formats}</numFmts><fonts count="2">'
        '<font><sz val="11"/><name val="Calibri"/></font>'
        '<font><b/><sz val="11"/><color rgb="FFFFFFFF"/><name val="Calibri"/></font></fonts>'
        '<fills count="3"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FF0072B2"/></patternFill></fill>'
        '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border>'
        '</borders><cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
        f'</cellStyleXfs><cellXfs count="{_WRAPPED + 1}">{cells}</cellXfs><cellStyles count="1">'
        '<cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )
