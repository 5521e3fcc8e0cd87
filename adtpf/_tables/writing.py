"""Rows of cells to CSV, TSV and XLSX. Text stays text."""

from __future__ import annotations

import csv
import io
from itertools import zip_longest
from typing import Any, NamedTuple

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


class Choices(NamedTuple):
    """A list to keep at hand. Its first column is offered in one column of the sheet."""

    title: str
    rows: list[list[Any]]
    column: int


def _fill(openpyxl: Any, sheet: Any, rows: list[list[Any]], title: str) -> None:
    if len(rows) > 1 << 20:
        raise ModelError(
            f"a sheet holds {1 << 20:,} rows, and this table has {len(rows):,}. Use CSV."
        )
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


def _write_workbook(rows: list[list[Any]], title: str, choices: Choices | None) -> bytes:
    openpyxl = require("openpyxl", "Writing .xlsx")
    book = openpyxl.Workbook()
    _fill(openpyxl, sheet := book.active, rows, title)
    if choices:
        _fill(openpyxl, book.create_sheet(), choices.rows, choices.title)
        letter = openpyxl.utils.get_column_letter(choices.column + 1)
        offer = openpyxl.worksheet.datavalidation.DataValidation(
            "list", f"{choices.title}!$A$2:$A${len(choices.rows)}", sqref=f"{letter}2:{letter}1000"
        )
        offer.showErrorMessage, offer.allow_blank = False, True  # anything else may be typed too
        sheet.add_data_validation(offer)
        sheet.column_dimensions["A"].width, sheet.column_dimensions[letter].width = 30, 60
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def write_sheet(
    rows: list[list[Any]], format: str, title: str, choices: Choices | None = None
) -> str | bytes:
    if format == "xlsx":
        return _write_workbook(rows, title, choices)
    if choices:
        pairs = zip_longest(rows, choices.rows, fillvalue=[None] * len(rows[0]))
        rows = [[*row, None, choice[0]] for row, choice in pairs]
    file = io.StringIO()
    csv.writer(file, delimiter="," if format == "csv" else "\t").writerows(
        map(_text_cell, row) for row in rows
    )
    text = file.getvalue()
    return (
        text if text.isascii() else "\ufeff" + text
    )  # without the mark, Excel assumes a code page
