"""Workbooks for the tests of logs."""

import io

from openpyxl import Workbook


def book(sheets):
    """A workbook's bytes. Each sheet is a list of rows, or text in which slashes part the rows and commas the cells."""
    made, buffer = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in [row.split(",") for row in rows.split("/")] if isinstance(rows, str) else rows:
            sheet.append(row)
    made.save(buffer)
    return buffer.getvalue()
