"""What the cells of a table mean, whatever its rows are about."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .._records.checks import number_problem
from .._records.draft import ATTRIBUTES, PROBABILITIES, Values
from .._records.errors import ModelError, listing, quote, warn
from .._text.numbers import LEVELS, Written, from_percent, read_number, whole_if_possible
from .columns import Column, Columns, cell_at, currency_of
from .sheets import Look, Row, Sheet, Uncalculated, is_blank
from .step_names import folded, text_of

TOTALS = {
    "total",
    "totals",
    "sum",
    "grand total",
    "subtotal",
    "totaal",
    "summe",
    "gesamt",
    "totale",
    "somme",
}


class Reading(NamedTuple):
    """What a table may leave unsaid."""

    attribute: str = "cost"
    encoding: str | None = None
    decimal: str | None = None


class BadValue(Exception):
    """Its message ends a sentence about a step."""


def checked(attribute: str, value: Any) -> Any:
    is_number = attribute in ATTRIBUTES and hasattr(value, "as_integer_ratio")
    if is_number and (problem := number_problem(attribute, value, attribute in PROBABILITIES)):
        raise BadValue(problem)
    return value


def is_cut(sheet: Sheet, columns: Columns, cells: Sequence[Any]) -> bool:
    """Say whether a comma inside a number may have been taken for the end of its cell."""
    if sheet.delimiter != ",":
        return False
    header = sheet.rows[columns.first_row - 1][1] if columns.first_row else ()
    return any(
        cells[c][-1:].isdigit()
        and cells[c + 1][:1].isdigit()
        and (len(cells) > columns.width or is_blank(cell_at(header, c + 1)))
        for c in columns.values
        if c + 1 < len(cells)
    )


def is_total(columns: Columns, row: Row, rows: list[Row]) -> bool:
    """A row that says it is a total is one only if its figures add up."""
    if (
        not any(folded(text_of(cell)).rstrip(": ") in TOTALS for cell in row[1])
        or row is not rows[-1]
    ):
        return False

    def figure(cell: Any, mark: str) -> float:
        written = read_number(cell) if isinstance(cell, str) else None
        value = written.readings.get(mark, math.nan) if written else cell
        return float(value) if isinstance(value, int | float) and value < 1e300 else 0.0

    return all(
        isinstance(total := cell_at(row[1], c), Uncalculated)
        or is_blank(total)
        or any(
            math.isclose(
                sum(figure(cell_at(r, c), m) for _, r in rows[:-1]),
                figure(total, m),
                rel_tol=1e-6,
            )
            for m in ".,"
        )
        for c, column in columns.values.items()
        if column.expected
    )


def data_rows(sheet: Sheet, columns: Columns) -> list[Row]:
    header = sheet.rows[columns.first_row - 1][1] if columns.first_row else None
    # A header may be repeated for each page or section.
    return [row for row in sheet.rows[columns.first_row :] if row[1] != header]


class Subject(NamedTuple):
    """What a row gives values to."""

    key: Any
    title: str
    side: int
    own: Values  # what it has already
    row: Row


class CellReader:
    """Collects the values of one table, by subject and attribute, and all that is wrong in it."""

    def __init__(self, reading: Reading, wordy: Sequence[str] = ()) -> None:
        """The `wordy` attributes are known to hold text."""
        if reading.decimal not in (None, ".", ","):
            raise ModelError(f'the decimal mark is "." or ",", not {quote(reading.decimal)}.')
        self.reading, self.wordy = reading, wordy
        self.values: dict[tuple[Any, str], Any] = {}
        self.places: dict[tuple[Any, str], str] = {}
        self.units: dict[tuple[int, str], dict[str, str]] = {}  # by side and attribute: where first
        self.problems: list[str] = []
        self.notes: list[str] = []

    def finish(self) -> None:
        if self.problems:
            raise ModelError(*self.problems, *self.notes)
        if self.notes:
            rest = [f"And {len(self.notes) - 200:,} more."] * (len(self.notes) > 200)
            warn("\n".join([*dict.fromkeys(self.notes[:200]), *rest]))

    def is_usable(self, sheet: Sheet, row: Row, column: int) -> bool:
        """Say whether a cell is to be read, and note why not, or why it is in doubt."""
        cell, look = cell_at(row[1], column), sheet.looks.get((row[0], column))
        if isinstance(cell, Uncalculated):
            self.problems.append(f"{sheet.cell(row[0], column)}: the cell {uncalculated(cell)}")
            return False
        if look and look.struck:
            self.notes.append(
                f"{sheet.cell(row[0], column)}: {quote(cell)} is struck through, and is left out."
            )
        return not (look and look.struck)

    def read(self, sheet: Sheet, columns: Columns, subjects: dict[int, list[Subject]]) -> None:
        """Read each column for its subjects."""
        written = {
            c: [
                read_number(cell) if isinstance(cell := cell_at(subject.row[1], c), str) else None
                for subject in subjects[c]
            ]
            for c in columns.values
        }
        marks = {
            c: {m for w in numbers if w and len(w.readings) == 1 for m in w.readings}
            for c, numbers in written.items()
        }
        in_sheet = set().union(
            *(marks[c] for c, column in columns.values.items() if column.expected)
        )
        for c, column in columns.values.items():
            cells = list(zip(subjects[c], written[c], strict=True))
            if column.also:
                meant = column._replace(attribute=column.also)
                self.read_column(sheet, columns, c, meant, cells, marks[c] or in_sheet)
            if column.also != column.attribute:
                as_headed = column._replace(percent=False, also="") if column.also else column
                self.read_column(sheet, columns, c, as_headed, cells, marks[c] or in_sheet)

    def choose(
        self, text: str, written: Written, column: Column, marks: set[str], delimiter: str
    ) -> Any:
        """Return the one reading of a number, or refuse to guess."""
        readings, given = written.readings, self.reading.decimal
        if given and given not in readings:
            raise BadValue(
                f"has {column.attribute} {quote(text)}, which is not a number with the decimal mark {given!r}."
            )
        if column.attribute in PROBABILITIES and not given and not column.percent:
            readings = {mark: value for mark, value in readings.items() if value <= 1} or readings
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if given or len(marks) == 1:
            return readings[given or next(iter(marks))]
        if not marks and (
            written.currency in ("$", "£", "¥")
            or (delimiter == "," and "." in text and not written.currency)
        ):
            return readings["."]
        low, high = sorted(readings.values())
        raise BadValue(
            f"has {column.attribute} {quote(text)}, which is ambiguous: it could be {low} or {high}. Write it "
            'without a thousands separator, or give the decimal mark (decimal=".", or --decimal).'
        )

    def value_of(
        self,
        cell: Any,
        written: Written | None,
        look: Look,
        column: Column,
        marks: set[str],
        sheet: Sheet,
    ) -> Any:
        attribute = column.attribute
        if isinstance(cell, Uncalculated):
            raise BadValue(uncalculated(cell))
        if written:
            value = self.choose(cell, written, column, marks, sheet.delimiter)
        elif attribute == "skill" and isinstance(cell, str) and cell.strip().upper() in LEVELS:
            value = LEVELS[cell.strip().upper()]
        elif hasattr(cell, "as_integer_ratio") and not isinstance(cell, bool):
            value = whole_if_possible(cell)
        elif attribute not in ATTRIBUTES and column.expected and attribute in self.wordy:
            return cell
        else:
            raise BadValue(f"has {attribute} {quote(text_of(cell))}, which is not a number.")
        if (
            column.percent
            and not (look.percent or (written and written.percent))
            and value != math.inf
        ):
            if (
                attribute in PROBABILITIES
                and not written
                and 0 < value <= 1
                and not sheet.delimiter
            ):
                raise BadValue(
                    f"has {value} under a heading in percent, which could be {value}% or {value:.4%}. "
                    "Format the cell as a percentage, or remove % from the heading."
                )
            value = from_percent(value)
        return checked(attribute, value)

    def unit_problems(self, attribute: str, units: list[tuple[int, str, str]]) -> Iterator[str]:
        """A column has one unit. So has an attribute of one side, on whichever sheet it is."""
        in_column = {unit: place for _, unit, place in reversed(units)}
        for side, unit, place in units:
            self.units.setdefault((side, attribute), {}).setdefault(unit, place)
        for seen in (in_column, *(self.units.get((side, attribute), {}) for side in (0, 1))):
            if units and len(seen) > 1:
                noun = "currencies" if all(map(currency_of, seen)) else "units"
                others = (place for _, unit, place in units if unit != units[0][1])
                yield f"{next(others, units[0][2])}: the column mixes the {noun} {listing(sorted(seen))}."
                return

    def read_column(
        self,
        sheet: Sheet,
        columns: Columns,
        c: int,
        column: Column,
        cells: list[tuple[Subject, Written | None]],
        marks: set[str],
    ) -> None:
        found, problems, notes, units = [], [], [], []
        for subject, written in cells:
            number, row = subject.row
            cell, look = cell_at(row, c), sheet.looks.get((number, c), Look())
            if is_blank(cell) or (
                isinstance(cell, str) and cell == subject.own.get(column.attribute)
            ):
                continue
            place = sheet.cell(number, c)
            if look.struck:
                notes.append(f"{place}: {quote(cell)} is struck through, and is left out.")
                continue
            try:
                found.append(
                    (subject, place, self.value_of(cell, written, look, column, marks, sheet))
                )
            except BadValue as error:
                problems.append(f"{place}: {subject.title} {error}")
            if look.doubt:
                notes.append(f"{place}: {quote(cell)} {look.doubt}, and is read all the same.")
            beside = cell_at(row, columns.currency) if column.is_money else None
            stated = (
                written and written.currency,
                look.unit,
                column.currency,
                currency_of(text_of(beside)),
            )
            units += [(subject.side, unit, place) for unit in stated if unit]
        problems += self.unit_problems(column.attribute, units)
        if problems and not column.expected:  # a column of notes, unless it is mostly numbers
            if (
                len(found) >= len(problems)
                or column.also
                or any("no stored result" in p for p in problems)
            ):
                self.notes.append(f"{problems[0]} The column is left out.")
            return
        for subject, place, value in found:
            key = subject.key, column.attribute
            if self.values.setdefault(key, value) != value and column.expected:
                problems.append(
                    f"{place}: {subject.title} has {column.attribute} {value} here and "
                    f"{self.values[key]} in {self.places[key]}. One name is one step, so make them agree."
                )
            self.places.setdefault(key, place)
        self.problems += problems
        self.notes += notes


def uncalculated(cell: Uncalculated) -> str:
    return (
        f"has the formula {quote(cell.formula)} with no stored result. Open the workbook, "
        "recalculate it, and save it again."
    )
