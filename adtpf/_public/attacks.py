"""The attacker's best moves against given defenses."""

from __future__ import annotations

from .._records.errors import ModelError, quote
from .._records.point import Point
from .._records.semiring import Semiring
from .._solving.limits import Within
from .._solving.problem import Names
from .._studies import attacks
from .tree import Tree, model_of


def best_attack(
    tree: Tree,
    defenses: Names = (),
    attacker: str | Semiring = "cost",
    defender: str | Semiring = "cost",
    *,
    within: Within = None,
    timeout: float | None = None,
) -> Point:
    """Return the attacker's best reply to these defenses.

    Parameters
    ----------
    tree, attacker, defender, within
        As for `pareto_front`. The point's ``defender`` is None if a defense has no value.
    defenses
        The names of the defenses in place.
    timeout
        Seconds, after which it raises `TimeLimitError`.

    Examples
    --------
    >>> import adtpf
    >>> point = best_attack(adtpf.examples.money_theft(), defenses=["SMS authentication"])
    >>> point.attacker, point.attacks
    (90, ('Eavesdrop', 'Steal card', 'Withdraw cash'))
    """
    side = attacks.Attacker(model_of(tree), defenses, attacker, defender, timeout, within)
    return side.best()


def best_attacks(
    tree: Tree,
    k: int,
    defenses: Names = (),
    attacker: str | Semiring = "cost",
    defender: str | Semiring = "cost",
    *,
    within: Within = None,
    timeout: float | None = None,
) -> list[Point]:
    """Return the `k` best minimal attacks, best first, or all of them if there are fewer.

    An attack is minimal if it fails without any one of its steps. The other parameters are those
    of `best_attack`.

    Examples
    --------
    >>> import adtpf
    >>> [point.attacker for point in best_attacks(adtpf.examples.money_theft(), 4)]
    [80, 90, 170, 250]
    """
    if isinstance(k, bool) or not hasattr(k, "__index__") or k < 0:
        raise ModelError(f"k must be a whole number, 0 or more, not {quote(k)}.")
    side = attacks.Attacker(model_of(tree), defenses, attacker, defender, timeout, within)
    return attacks.best_attacks(side, k)
