"""Writes tables as CSV, xlsx, Markdown and LaTeX, with text escaped so that it is never a formula or markup."""

import csv
import io
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from stcvrp.schemas.files import naming_temporary_folder
from stcvrp.schemas.text import csv_text, latex_text, markdown_text, xml_text

Rows = Iterable[Sequence[object]]

_LONGEST_HEADING = 240  # Excel refuses a page's header of over 255 characters
_WIDEST = 60  # the greatest width of a column, in characters


def csv_bytes(rows: Rows) -> bytes:
    """The rows as CSV in UTF-8. A file that is not pure ASCII gets a byte-order mark, or Excel would misread it."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([csv_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


class Worksheet(NamedTuple):
    """The content and the print layout of one sheet of a workbook."""

    #: The first row is the header, which stays in view when scrolling and is repeated on every printed page.
    rows: Sequence[Sequence[object]]
    #: The text at the top of every printed page.
    heading: str
    #: How many columns, from the left, are printed.
    printed: int
    #: The part of Excel's number format that follows "hh:" in a time, such as "mm:ss".
    clock_format: str


@naming_temporary_folder()  # openpyxl writes each sheet to a temporary file
def xlsx_bytes(sheets: Mapping[str, Worksheet]) -> bytes:
    """An Excel workbook with these sheets, by title."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        _lay_out(sheet, content)
        for number, row in enumerate(content.rows):
            cells: list[object] = list(row)
            for column, value in enumerate(row):
                if isinstance(value, str):
                    cells[column] = cell = WriteOnlyCell(sheet, xml_text(value))
                    cell.data_type = "s"  # or a leading = would make it a formula
                    if number == 0:
                        cell.font = Font(bold=True)
                elif isinstance(value, datetime | timedelta):
                    cells[column] = cell = WriteOnlyCell(sheet)
                    cell.value = value
                    hours = "yyyy-mm-dd hh:" if isinstance(value, datetime) else "[hh]:"
                    cell.number_format = hours + content.clock_format
            sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _lay_out(sheet: Any, content: Worksheet) -> None:
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.print_area = f"A1:{get_column_letter(content.printed)}{len(content.rows)}"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    # In a page's header, & starts a code, and readers differ on how to escape it.
    sheet.oddHeader.left.text = xml_text(content.heading).replace("&", "+")[:_LONGEST_HEADING]
    sheet.oddFooter.right.text = "Page &P of &N"
    sheet.page_margins.top = 1.3
    for column, cells in enumerate(zip(*content.rows[:500], strict=True), 1):
        width = max(len(str(cell)[:21] if isinstance(cell, datetime) else str(cell)) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST)


def markdown_table(header: Sequence[str], rows: Rows, text_columns: Container[int] = (0,)) -> str:
    """A Markdown table. The columns with indices in `text_columns` are aligned left, and the others right."""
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
    """Formats a number for a table's cell, with a dash for None."""
    return "-" if value is None else format(value, form)
