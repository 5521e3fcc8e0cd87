"""Rows of cells to CSV, TSV and XLSX. Text stays text."""

from __future__ import annotations

import csv
import io
from typing import Any

from .._records.errors import ModelError, require, warn
from .._text.numbers import write_number
from .._text.xml_text import ILLEGAL
from .sheets import FORMULA

LONGEST_CELL = 32_767  # a workbook's own limit


def _text_cell(cell: Any) -> str:
    if cell is None or isinstance(cell, str):
        return f"'{cell}" if cell and FORMULA.match(cell) else cell or ""
    return write_number(cell) if hasattr(cell, "as_integer_ratio") else _text_cell(str(cell))


def _workbook_value(cell: Any) -> Any:
    """A workbook's numbers have 15 digits, so any other goes in as text."""
    if cell is None or (
        isinstance(cell, int | float) and abs(cell) < 1e15 and float(f"{cell:.15g}") == cell
    ):
        return cell
    text = ILLEGAL.sub("", cell if isinstance(cell, str) else write_number(cell))
    if len(text) > LONGEST_CELL:
        warn(
            f"a workbook's cell holds {LONGEST_CELL:,} characters, so a longer text is cut. CSV has no such limit."
        )
    return text[:LONGEST_CELL]


def _write_workbook(rows: list[list[Any]], title: str) -> bytes:
    openpyxl = require("openpyxl", "Writing .xlsx")
    if len(rows) > 1 << 20:
        raise ModelError(
            f"a sheet holds {1 << 20:,} rows, and this table has {len(rows):,}. Use CSV."
        )
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "A2"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(map(_workbook_value, row), 1):
            cell = sheet.cell(number, column, value)
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = bool(FORMULA.match(value))
    for column, cell in enumerate(sheet[1]):
        cell.font = openpyxl.styles.Font(bold=True)
        widest = max(len(str(row[column] or "")) for row in rows[:1000])
        sheet.column_dimensions[cell.column_letter].width = min(max(widest + 3, 12), 70)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def write_sheet(rows: list[list[Any]], format: str, title: str) -> str | bytes:
    if format == "xlsx":
        return _write_workbook(rows, title)
    file = io.StringIO()
    csv.writer(file, delimiter="," if format == "csv" else "\t").writerows(
        map(_text_cell, row) for row in rows
    )
    text = file.getvalue()
    return (
        text if text.isascii() else "\ufeff" + text
    )  # without the mark, Excel assumes a code page
