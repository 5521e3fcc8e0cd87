"""A front as a table to read, in text or HTML."""

from __future__ import annotations

import html
from collections.abc import Sequence

from .._records.errors import plural
from .._records.point import NO_ATTACK, Point
from .._records.result import Result
from .._records.semiring import Semiring
from .._text.style import value_text
from .tables import html_table, text_table


def names_text(names: Sequence[str] | None, most: int | None = None) -> str:
    if not names:
        return f"({NO_ATTACK})" if names is None else "(nothing)"
    rest = len(names) - len(names[:most])
    return ", ".join(names[:most]) + (f", and {rest:,} more" if rest else "")


def headings(attacker: Semiring, defender: Semiring) -> list[str]:
    return [
        f"Defender {defender._caption}",
        f"Attacker {attacker._caption}",
        "Defenses to buy",
        "Attacker's best reply",
    ]


def _rows(front: Result, most: int | None, most_names: int | None) -> list[list[str]]:
    def row(point: Point) -> list[str]:
        names = (names_text(steps, most_names) for steps in (point.defenses, point.attacks))
        return [value_text(point.defender), value_text(point.attacker), *names]

    if most is None or front.size <= most:
        return list(map(row, front.listed()))
    return [
        *map(row, front.listed(range(most // 2))),
        ["…"] * 4,
        *map(row, front.listed(range(front.size - most // 2, front.size))),
    ]


def summary(front: Result) -> str:
    if front.exact:
        return f"{plural(front.size, 'point')}, exact."
    gap = "" if front.gap is None else f" Gap to the proved bound: {front.gap:.1%}."
    return (
        f"{plural(front.size, 'point')}, NOT EXACT: each is real, but better ones may exist.{gap}"
    )


def front_text(front: Result, most: int | None = None, width: int = 100) -> str:
    rows = _rows(front, most, None if most is None else 20)
    return f"{text_table(headings(front.attacker, front.defender), rows, (0, 1), width)}\n\n{summary(front)}"


def front_html(front: Result) -> str:
    """Each row shown costs a witness, so a large model shows fewer."""
    rows = _rows(front, 24 if front.model.size < 20_000 else 6, 12)
    return f"{html_table(headings(front.attacker, front.defender), rows, (0, 1))}<p>{html.escape(summary(front))}</p>"
