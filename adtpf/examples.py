"""Small models to try things on.

They are those of Copae, Soltani and Lopuhaä-Zwakenberg, *Attack-Defense Trees with Offensive and
Defensive Attributes*.
"""

from __future__ import annotations

from ._public.tree import Tree as _Tree
from ._records import nodes as _make
from ._records.errors import ModelError as _ModelError

__all__ = ["countered_defense", "money_theft", "two_attacks", "worst_case"]


def money_theft() -> _Tree:
    """Return the case of stealing from a bank account, in which phishing is a shared step.

    The case study is Barbara Kordy and Wojciech Wideł's. It is rebuilt here to agree with every
    figure in the paper; values that no figure depends on may differ from the original.

    Examples
    --------
    >>> import adtpf
    >>> adtpf.pareto_front(money_theft()).pairs()
    [(0, 80), (20, 90), (50, 140)]
    """
    attack, defense, AND, OR, INH = _make.attack, _make.defense, _make.AND, _make.OR, _make.INH
    hidden = INH(defense("Cover keypad", cost=30), attack("Camera", cost=75), name="Keypad hidden")
    seen = INH(attack("Eavesdrop", cost=20), hidden, name="See PIN")
    pin = OR(seen, attack("Force", cost=100), name="Learn PIN")
    atm = AND(pin, attack("Steal card", cost=10), attack("Withdraw cash", cost=60), name="Via ATM")

    phishing = attack("Phishing", cost=70)
    guessed = INH(
        attack("Guess password", cost=120),
        defense("Strong password", cost=10),
        name="Password guessed",
    )
    password = OR(guessed, phishing, name="Get password")
    username = OR(phishing, attack("Guess username", cost=120), name="Get username")
    factor = INH(
        defense("SMS authentication", cost=20),
        attack("Steal phone", cost=60),
        name="Second factor holds",
    )
    transfer = INH(attack("Log in & execute transfer", cost=10), factor, name="Transfer")
    online = AND(password, username, transfer, name="Via online banking")
    return _Tree(OR(atm, online, name="Steal from account"))


def two_attacks() -> _Tree:
    """Return two attacks, each with a defense of its own.

    Examples
    --------
    >>> import adtpf
    >>> adtpf.pareto_front(two_attacks()).pairs()
    [(0, 5), (4, 10), (12, inf)]
    """
    first = _make.INH(_make.attack("a1", cost=5), _make.defense("d1", cost=4))
    second = _make.INH(_make.attack("a2", cost=10), _make.defense("d2", cost=8))
    return _Tree(_make.OR(first, second, name="Goal"))


def countered_defense() -> _Tree:
    """Return a defense in two parts, which the attacker can counter in turn.

    Examples
    --------
    >>> import adtpf
    >>> adtpf.pareto_front(countered_defense()).pairs()
    [(0, 10), (15, 15)]
    """
    both = _make.AND(_make.defense("d1", cost=5), _make.defense("d2", cost=10))
    guarded = _make.INH(_make.attack("a2", cost=10), _make.INH(both, _make.attack("a1", cost=5)))
    return _Tree(_make.OR(guarded, _make.attack("a3", cost=20), name="Goal"))


def worst_case(n: int = 4) -> _Tree:
    """Return the model whose front has a point for each of its ``2**n`` sets of defenses.

    Examples
    --------
    >>> import adtpf
    >>> adtpf.pareto_front(worst_case(2)).pairs()
    [(0, 0), (1, 1), (2, 2), (3, 3)]
    """
    if not isinstance(n, int) or not 1 <= n <= 1000:
        raise _ModelError(f"n must be a whole number from 1 to 1000, not {n!r}.")
    pairs = [
        _make.INH(_make.defense(f"d{i}", cost=2**i), _make.attack(f"a{i}", cost=2**i))
        for i in range(n)
    ]
    return _Tree(_make.OR(pairs, name="Goal"))
