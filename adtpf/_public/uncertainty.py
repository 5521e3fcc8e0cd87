"""How far the answer moves when the values are only guesses."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._pictures.tables import html_table, text_table
from .._records.arguments import plain
from .._records.draft import DEFENSE
from .._records.errors import ModelError, quote, require
from .._records.semiring import Semiring, checked_value
from .._solving.limits import Within
from .._solving.problem import Names
from .._solving.solve import Question
from .._studies import uncertainty as study
from .._text.style import measure_text, spend_text, spread_out
from .front import Front, front_of, result_of
from .tree import Tree, model_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Uncertainty:
    """What `uncertainty` returns.

    Attributes
    ----------
    nominal
        The front of the model's own values.
    best, worst
        The exact fronts with every value at the end of its range that is best, and worst, for the
        defender. Every other front lies between them.
    samples
        How many random models were solved.
    """

    def __init__(
        self, nominal: Front, best: Front, worst: Front, samples: list[study._Sample]
    ) -> None:
        self.nominal, self.best, self.worst, self.samples = nominal, best, worst, len(samples)
        self._samples = samples
        self._prices = [
            [nominal.defender._rank(spent) for spent, _ in sample.pairs] for sample in samples
        ]

    def _points_at(self, budget: Any) -> Iterable[tuple[study._Sample, int]]:
        limit = self.nominal.defender._rank(
            checked_value(self.nominal.defender, budget, "the budget")
        )
        return zip(
            self._samples, (bisect_right(prices, limit) - 1 for prices in self._prices), strict=True
        )

    def band(self, budget: Any, percentiles: Iterable[float] = (5, 50, 95)) -> tuple[Any, ...]:
        """Return percentiles of the attacker's value at a budget, each the value of some sample."""
        values, wanted = (
            sorted(sample.pairs[at][1] for sample, at in self._points_at(budget)),
            list(percentiles),
        )
        if not all(isinstance(plain(p), int | float) and 0 <= p <= 100 for p in wanted):
            raise ModelError(f"percentiles are numbers from 0 to 100, not {quote(wanted)}.")
        return tuple(values[max(math.ceil(p * len(values) / 100) - 1, 0)] for p in wanted)

    def frequency(self, budget: Any) -> dict[str, float]:
        """Return the share of the samples in which each defense is bought at a budget, highest first."""
        counts = Counter(
            step for sample, at in self._points_at(budget) for step in sample.purchases[at]
        )
        model = model_of(self.nominal.tree)
        return {
            model.names[step]: counts[step] / self.samples
            for step in sorted(model.steps[DEFENSE], key=lambda s: -counts[s])
        }

    def _budgets(self, most: int) -> list[Any]:
        budgets = {
            spent for front in (self.best, self.nominal, self.worst) for spent, _ in front.pairs()
        }
        ordered = sorted(budgets, key=self.nominal.defender._rank)
        return [ordered[i] for i in spread_out(len(ordered), most)]

    def _table(self, budgets: Iterable[Any] | None) -> list[list[Any]]:
        return [
            [
                budget,
                self.worst.at(budget).attacker,
                *self.band(budget),
                self.best.at(budget).attacker,
                self.nominal.at(budget).attacker,
            ]
            for budget in (self._budgets(20) if budgets is None else budgets)
        ]

    def to_dataframe(self, budgets: Iterable[Any] | None = None) -> DataFrame:
        """Return the attacker's value at each budget: worst, p5, p50, p95, best and nominal."""
        frame: DataFrame = require("pandas", "to_dataframe").DataFrame(
            self._table(budgets), columns=COLUMNS
        )
        return frame

    def plot(self, budget: Any = None, *, ax: Axes | None = None) -> Axes:
        """Draw the fronts and the band, or with a budget, how often each defense is bought there."""
        from .._pictures.uncertainty_plot import plot_band, plot_frequency

        if budget is not None:
            return plot_frequency(self.frequency(budget), budget, ax)
        best, nominal, worst = map(result_of, (self.best, self.nominal, self.worst))
        return plot_band(best, nominal, worst, self.band, self.samples, ax)

    def _cells(self) -> list[list[str]]:
        attacker = self.nominal.attacker
        return [
            [
                spend_text(attacker, budget, 4),
                *(measure_text(attacker, value, 4) for value in values),
            ]
            for budget, *values in self._table(None)
        ]

    def __repr__(self) -> str:
        return text_table(HEADINGS, self._cells(), range(len(HEADINGS)), 100)

    def _repr_html_(self) -> str:
        return html_table(HEADINGS, self._cells(), range(len(HEADINGS)))


COLUMNS = ["budget", "worst", "p5", "p50", "p95", "best", "nominal"]
HEADINGS = ["Budget", "Worst case", "5%", "Median", "95%", "Best case", "As given"]


def uncertainty(
    tree: Tree,
    ranges: Any,
    samples: int = 1000,
    seed: int = 0,
    *,
    attacker: str | Semiring = "cost",
    defender: str | Semiring = "cost",
    deployed: Names = None,
    excluded: Names = None,
    within: Within = None,
    executor: Any = None,
    progress: bool | None = None,
    timeout: float | None = None,
) -> Uncertainty:
    """Solve the model over a range of values for each step.

    Parameters
    ----------
    tree, attacker, defender, deployed, excluded, within
        As for `pareto_front`, with built-in semirings. For a chance or a loss, the attacks'
        probabilities and the defenses' prices vary.
    ranges
        A relative spread for every step (0.2 is 20% either way), or a dict that gives steps a
        spread or a ``(low, high)``. In the dict, ``"*"`` stands for the steps not named.
    samples, seed
        How many models to draw. Each value is uniform over its range, and independent.
    executor, progress
        As for `sweep`. The result does not depend on the executor.
    timeout
        Seconds for the whole study, after which it raises `TimeLimitError`.

    Examples
    --------
    >>> import adtpf
    >>> study = uncertainty(adtpf.examples.money_theft(), 0.1, samples=200)
    >>> study.worst.pairs()
    [(0, 72), (22, 81), (55, 126)]
    >>> study.frequency(budget=60)["Strong password"]
    0.0
    """
    question = Question(
        attacker, defender, deployed=deployed, excluded=excluded, timeout=timeout, within=within
    )
    spread = study.uncertainty(model_of(tree), question, ranges, samples, seed, executor, progress)
    return Uncertainty(
        front_of(spread.nominal, tree),
        front_of(spread.best),
        front_of(spread.worst),
        spread.samples,
    )
