"""Writes tables as CSV, xlsx, Markdown and LaTeX, in which text stays text."""

import csv
import io
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import datetime, timedelta

from .text import csv_text, latex_text, markdown_text

Rows = Iterable[Sequence[object]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8. A file with more than ASCII in it gets a byte-order mark, without which Excel misreads it."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([csv_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook. Each sheet's first row is its header, which stays in view and on every printed page."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.page_setup.orientation = "landscape"
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        for number, row in enumerate(rows):
            cells: list[object] = list(row)
            for column, value in enumerate(row):
                if number == 0:
                    wide = "clock" in str(value) or value == "point"
                    sheet.column_dimensions[get_column_letter(column + 1)].width = 21 if wide else 13
                if isinstance(value, str):
                    cells[column] = cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
                    cell.data_type = "s"  # or a leading = would make it a formula
                    if number == 0:
                        cell.font = Font(bold=True)
                elif isinstance(value, datetime | timedelta):
                    cells[column] = cell = WriteOnlyCell(sheet)
                    cell.value = value
                    cell.number_format = "yyyy-mm-dd hh:mm:ss.0" if isinstance(value, datetime) else "[hh]:mm:ss.0"
            sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def markdown_table(header: Sequence[str], rows: Rows, text_columns: Container[int] = (0,)) -> str:
    """Columns other than the `text_columns` are aligned right."""
    rule = "|".join("---" if column in text_columns else "--:" for column in range(len(header)))
    head, *body = (" | ".join(markdown_text(str(cell)) for cell in row) for row in [header, *rows])
    return "".join([f"| {head} |\n|{rule}|\n", *(f"| {line} |\n" for line in body)])


def latex_table(header: Sequence[str], rows: Rows, text_columns: Container[int] = (0,)) -> str:
    """A tabular that needs the booktabs package."""
    columns = "".join("l" if column in text_columns else "r" for column in range(len(header)))
    head, *body = (" & ".join(latex_text(str(cell)) for cell in row) + r" \\" for row in [header, *rows])
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        head,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def shown(value: float | None, form: str = ".2f") -> str:
    """A table's number, or a dash for one that is not known."""
    return "-" if value is None else format(value, form)
