"""Sheets from CSV, TSV, XLSX, a DataFrame or a dict of columns."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from .._records.arguments import plain
from .._records.errors import ModelError
from .._text.files import CODE_PAGES, decode_code_page, decode_unicode
from .sheets import MOST_CELLS, Score, Sheet, is_blank
from .workbooks import read_workbook


def _split(
    text: str, delimiter: str, file: str, most: int | None = None
) -> list[tuple[int, Sequence[Any]]]:
    line = 1

    def split(**options: Any) -> list[tuple[int, Sequence[Any]]]:
        nonlocal line
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, **options
        )
        rows: list[tuple[int, Sequence[Any]]] = []
        line = 1
        for row in islice(reader, most):
            if not all(map(is_blank, row)):
                rows.append((line, row))
            line = reader.line_num + 1
        return rows

    try:
        return split(strict=True)
    except csv.Error as error:
        cause = (
            f"{file}, line {line}: this is not valid CSV ({error}). Is a quotation mark left open?"
        )
        try:
            if delimiter == "\t":  # OSEAD's lists quote nothing
                return split(quoting=csv.QUOTE_NONE)
            if "expected after" in str(error):  # a space after the closing mark
                return split()
        except csv.Error:
            pass
        if most is None:
            raise ModelError(cause) from None
        return (
            _split("\n".join(text.splitlines()[: line - 1]), delimiter, file, most)
            if line > 1
            else []
        )


def _read_text(text: str, file: str, score: Score) -> tuple[int, Sheet]:
    """Choose the delimiter under which most rows name a step."""
    delimiters = "\t;,|"
    if stated := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = stated[1], text[stated.end() :]
    samples = {
        d: [row for _, row in _split(text, d, file, 2000) if len(row) > 1]
        for d in delimiters
        if d != '"'
    }
    scores = {delimiter: (score(rows), len(rows)) for delimiter, rows in samples.items()}
    best = max(scores, key=scores.__getitem__, default=",")
    if text.count(best) > MOST_CELLS:
        raise ModelError(f"{file}: the table has more than {MOST_CELLS:,} cells, the limit.")
    rows = _split(text, best, file)
    return score(row for _, row in rows), Sheet(file, rows, best)


def read_sheets(content: bytes | str, file: str, encoding: str | None, score: Score) -> list[Sheet]:
    """`score` counts the rows that name a step, which settles the delimiter and the code page."""
    if isinstance(content, bytes) and content.startswith(b"PK\3\4"):
        return read_workbook(content, file, score)
    if isinstance(content, bytes) and content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            f"{file}: this is an old .xls workbook, or an encrypted one. Save it as .xlsx or .csv."
        )
    if (text := decode_unicode(content, file, encoding)) is not None:
        return [_read_text(text, file, score)[1]]
    assert isinstance(content, bytes)
    readings = (
        _read_text(decode_code_page(content, code_page), file, score) for code_page in CODE_PAGES
    )
    return [max(readings, key=lambda reading: reading[0])[1]]


def sheet_of_frame(frame: Any) -> Sheet:
    if (
        frame.index.name is not None
        or frame.index.dtype.kind not in "iu"
        or frame.index.nlevels > 1
    ):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [frame.iloc[:, c] for c in range(frame.shape[1])]
    cells = [
        [None if gap else plain(v) for v, gap in zip(c.array, c.isna(), strict=True)]
        for c in columns
    ]
    rows = [[str(name) for name in frame.columns], *zip(*cells, strict=True)]
    if all(isinstance(name, int) for name in frame.columns):  # read with no header
        rows[0] = []
    return Sheet(
        "the DataFrame", [(n, row) for n, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    )


def sheet_of_columns(columns: Mapping[Any, Any], title: str) -> Sheet:
    if len(set(map(len, columns.values()))) > 1:
        raise ModelError(f"{title}: the columns differ in length.")
    rows = ([plain(cell) for cell in row] for row in zip(*columns.values(), strict=True))
    return Sheet(title, list(enumerate([list(columns), *rows], 1)))
