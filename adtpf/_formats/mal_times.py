"""A MAL step's time to compromise, as a mean in days and the chance that it is possible at all."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from .._text.numbers import whole_if_possible

NAMED = {
    "Zero": (0, 1),
    "Instant": (0, 1),
    "Enabled": (0, 1),
    "Disabled": (0, 0),
    "Infinity": (math.inf, 1),
    "EasyAndCertain": (1, 1),
    "EasyAndUncertain": (0, 0.5),
    "HardAndCertain": (10, 1),
    "HardAndUncertain": (10, 0.5),
    "VeryHardAndCertain": (100, 1),
    "VeryHardAndUncertain": (100, 0.5),
}


def _truncated_normal(mean: float, deviation: float) -> float:
    z = mean / deviation
    return mean + deviation * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / (
        math.erfc(-z / math.sqrt(2)) / 2
    )


MEANS: dict[str, Callable[..., float]] = {
    "Exponential": lambda rate: 1 / rate if rate else math.inf,
    "Binomial": operator.mul,
    "Gamma": operator.mul,
    "LogNormal": lambda mean, deviation: math.exp(mean + deviation**2 / 2),
    "Uniform": lambda low, high: (low + high) / 2,
    "Pareto": lambda least, shape: least * shape / (shape - 1) if shape > 1 else math.inf,
    "TruncatedNormal": _truncated_normal,
}
OPERATIONS = {
    "addition": operator.add,
    "subtraction": operator.sub,
    "multiplication": operator.mul,
    "division": operator.truediv,
    "exponentiation": math.pow,
}


def _parts(ttc: Any) -> tuple[float | None, float]:
    """The mean is None for a bare Bernoulli factor, which takes no part in the arithmetic."""
    if ttc["type"] == "number":
        return float(ttc["value"]), 1
    if ttc["type"] in OPERATIONS:
        (left, first), (right, second) = _parts(ttc["lhs"]), _parts(ttc["rhs"])
        if left is None or right is None:
            return right if left is None else left, first * second
        return OPERATIONS[ttc["type"]](left, right), first * second
    if ttc["name"] == "Bernoulli":
        return None, float(ttc["arguments"][0])
    if ttc["name"] in NAMED:
        mean, chance = NAMED[ttc["name"]]
        return mean or None, chance
    if ttc["name"] not in MEANS:
        raise ValueError(f"there is no distribution {ttc['name']!r}")
    return MEANS[ttc["name"]](*ttc["arguments"]), 1


def time_and_probability(ttc: Any) -> tuple[float, float]:
    """Twelve digits are far more than a guess deserves, and let sums of the times be exact."""
    mean, chance = (
        _parts({"type": "function", "name": ttc} if isinstance(ttc, str) else ttc)
        if ttc
        else (0, 1)
    )
    mean = max(mean or 0, 0) if chance else math.inf
    return whole_if_possible(float(f"{mean:.12g}")), whole_if_possible(float(f"{chance:.12g}"))
