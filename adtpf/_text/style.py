"""Colours, the wording of values, and what is kept of a long list, alike in every picture and table."""

from __future__ import annotations

import math
from typing import Any

from .._records.semiring import Semiring

# By actor. Red and teal differ in lightness too, and shape always says the same as colour.
COLORS = ("#c2412d", "#0b7a6b")
TINTS = ("#fbe9e4", "#e0f2ee")
INK, MUTED, DIMMED, FAINT = "#22262b", "#68707a", "#a3abb4", "#c9ced4"
SERIES = ("#1f5fa8", "#d9730d", "#0b7a6b", "#8a4fb0", "#c2412d", "#68707a")


def value_text(value: Any, digits: int | None = None) -> str:
    if isinstance(value, float):
        if value == math.inf:
            return "∞"
        if digits:
            return f"{value:.{digits}g}" if value < 10**digits else f"{value:.0f}"
    return str(value)


def percent_text(chance: float) -> str:
    """Three digits, and more where that would round to certainty."""
    digits = 3 + (min(int(-math.log10(1 - chance)), 9) if 0.999 < chance < 1 else 0)
    if 0 < chance < 1e-6:
        return f"{chance * 100:.3g}%".replace("e-0", "e-")
    return f"{float(f'{chance * 100:.{digits}g}'):.12f}".rstrip("0").rstrip(".") + "%"


def money_text(value: Any) -> str:
    if not isinstance(value, int | float) or value == math.inf or 0 < value < 0.01:
        return value_text(value, digits=3)
    return f"{value:,.0f}" if value >= 1000 or value == int(value) else f"{value:,.2f}"


def measure_text(semiring: Semiring, value: Any, digits: int | None = None) -> str:
    if not semiring._is_risk:
        return value_text(value, digits)
    return percent_text(value) if semiring._is_probability else money_text(value)


def spend_text(attacker: Semiring, value: Any, digits: int | None = None) -> str:
    """Beside a chance or a loss, whole sums are written as money is."""
    whole = isinstance(value, int) or (isinstance(value, float) and value.is_integer())
    return f"{int(value):,}" if attacker._is_risk and whole else value_text(value, digits)


def measure_title(attacker: Semiring) -> str:
    if attacker._is_risk:
        return "Chance of a breach" if attacker._is_probability else "Expected loss"
    return f"Attacker {attacker._caption}"


def shortened(text: str, most: int) -> str:
    text = "".join(c if c.isprintable() else "\ufffd" for c in " ".join(text[: 4 * most].split()))
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def spread_out(count: int, most: int) -> list[int]:
    """Return at most `most` of the indices, the first and the last among them."""
    return (
        list(range(count))
        if count <= most
        else [i * (count - 1) // (most - 1) for i in range(most)]
    )
