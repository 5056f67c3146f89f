"""What openpyxl finds in each sheet of some workbooks."""

import json
import sys
import warnings

import openpyxl


def read(path):
    book = openpyxl.load_workbook(path)
    sheets = {
        sheet.title: {
            "rows": list(sheet.values),
            "is_visible": sheet.sheet_state == "visible",
            "frozen_at": sheet.freeze_panes,
            "formats": [cell.number_format for cell in sheet[2]],
            "widths": [sheet.column_dimensions[cell.column_letter].width for cell in sheet[1]],
            "is_bold": all(cell.font.b for cell in sheet[1]),
            "has_formula": any(cell.data_type == "f" for row in sheet for cell in row),
        }
        for sheet in book
    }
    return {"active": book.active.title, "sheets": sheets}


warnings.simplefilter("error", UserWarning)
print(json.dumps([read(path) for path in json.load(sys.stdin)]))
