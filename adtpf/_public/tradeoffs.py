"""The attacks that no other beats on every attribute."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._pictures.front_table import names_text
from .._pictures.tables import html_table, text_table
from .._records.errors import ModelError, quote, require
from .._records.point import NO_ATTACK, Point
from .._records.semiring import Semiring
from .._solving.limits import Within, criterion
from .._solving.problem import Names
from .._studies import attacks
from .._text.style import value_text
from .tree import Tree, model_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class AttackFront(list[Point]):
    """The list that `attack_front` returns. `attributes` names the places of each point's tuple."""

    attributes: tuple[str, ...]

    def to_dataframe(self) -> DataFrame:
        """Return a pandas table with a column for each attribute, and the attack's steps."""
        rows = [(*point.attacker, point.attacks) for point in self]
        frame: DataFrame = require("pandas", "to_dataframe").DataFrame(
            rows, columns=[*self.attributes, "attacks"]
        )
        return frame

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the first attribute against the second with matplotlib, and return the axes."""
        from .._pictures.tradeoff_plot import plot_tradeoffs

        return plot_tradeoffs(self, self.attributes, ax)

    def _table(self) -> tuple[list[str], list[list[str]], range]:
        rows = [
            [str(n), *map(value_text, p.attacker), names_text(p.attacks)]
            for n, p in enumerate(self, 1)
        ]
        return ["#", *self.attributes, "Attack"], rows, range(len(self.attributes) + 1)

    def __str__(self) -> str:
        return text_table(*self._table(), 100) if self else f"{NO_ATTACK.capitalize()}."

    def _repr_html_(self) -> str:
        return html_table(*self._table())


def attack_front(
    tree: Tree,
    attributes: Iterable[str | Semiring],
    defenses: Names = (),
    *,
    defender: str | Semiring = "cost",
    within: Within = None,
    timeout: float | None = None,
) -> AttackFront:
    """Return the attacks that no other beats on every attribute, one for each tuple of values.

    Each is a `Point` whose ``attacker`` is that tuple, and they come in ascending order of it.

    Parameters
    ----------
    attributes
        Semirings, in any mix. The name of another attribute of the model adds that up.
    tree, defenses, defender, within, timeout
        As for `best_attack`.

    Examples
    --------
    >>> import adtpf
    >>> office = adtpf.examples.office_network()
    >>> [point.attacker for point in attack_front(office, ["cost", "time"], ["Awareness training"])]
    [(10500, 16), (11000, 14)]
    """
    if isinstance(attributes, str | Semiring):
        attributes = [attributes]
    if not isinstance(attributes, Iterable) or not (attributes := list(attributes)):
        raise ModelError(
            f'attributes must be a list such as ["cost", "time"], not {quote(attributes)}.'
        )
    model = model_of(tree)
    criteria = [criterion(model, attribute, "attack_front") for attribute in attributes]
    side = attacks.Attacker(model, defenses, criteria[0].attacker, defender, timeout, within)
    front = AttackFront(attacks.attack_front(side, criteria))
    front.attributes = tuple(each.attacker._caption for each in criteria)
    return front
