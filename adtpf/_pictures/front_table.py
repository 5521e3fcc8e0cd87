"""A front as a table to read, in text or HTML."""

from __future__ import annotations

import html
from collections.abc import Sequence

from .._records.errors import plural
from .._records.point import NO_ATTACK
from .._records.result import CONFIDENCE, Result
from .._records.semiring import Semiring
from .._text.style import measure_text, measure_title, spend_text
from .tables import html_table, text_table


def names_text(names: Sequence[str] | None, most: int | None = None) -> str:
    if not names:
        return f"({NO_ATTACK})" if names is None else "(nothing)"
    rest = len(names) - len(names[:most])
    return ", ".join(names[:most]) + (f", and {rest:,} more" if rest else "")


def headings(attacker: Semiring, defender: Semiring) -> list[str]:
    return [
        f"Defender {defender._caption}",
        measure_title(attacker),
        "Defenses to buy",
        "Likeliest single attack" if attacker._is_risk else "Attacker's best reply",
    ]


def figures(front: Result, index: int) -> list[str]:
    point = front.points[index]
    value = measure_text(front.attacker, point.attacker)
    if front.intervals:
        low, high = (measure_text(front.attacker, end) for end in front.intervals[index])
        value += f" ({low} to {high})"
    return [spend_text(front.attacker, point.defender), value]


def _rows(front: Result, most: int | None, most_names: int | None) -> list[list[str]]:
    def row(index: int) -> list[str]:
        point = front.points[index]
        names = (names_text(steps, most_names) for steps in (point.defenses, point.attacks))
        return [*figures(front, index), *names]

    if most is None or front.size <= most:
        return list(map(row, range(front.size)))
    return [
        *map(row, range(most // 2)),
        ["…"] * 4,
        *map(row, range(front.size - most // 2, front.size)),
    ]


def summary(front: Result) -> str:
    if not front.has_optimum:
        return _standing(front)
    best = front.points[front.optimum()]
    spent, loss = (
        spend_text(front.attacker, best.defender),
        measure_text(front.attacker, best.attacker),
    )
    return (
        f"{_standing(front)} Spend plus loss is least at a spend of {spent}, with a loss of {loss}."
    )


def _standing(front: Result) -> str:
    if front.intervals:
        return f"{plural(front.size, 'point')}, NOT EXACT: sampled, with {CONFIDENCE:.0%} confidence intervals."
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
