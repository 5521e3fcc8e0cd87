"""Steps and gates to write a model in Python."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import draft as _draft
from .arguments import plain
from .draft import TYPES, Draft, Namer, Values
from .errors import ModelError, quote


class Node:
    """A step or a gate, as the builders return it. Give the top one to `Tree`."""

    __slots__ = ("_children", "_comment", "_name", "_type", "_values")

    def __init__(
        self,
        kind: int,
        name: str | None,
        children: tuple[Node, ...],
        values: Values | None,
        comment: str | None,
    ) -> None:
        if (name is not None or kind < _draft.AND) and not (isinstance(name, str) and name):
            raise ModelError(f"a name must be text and not empty, not {quote(name)}.")
        if comment is not None and not isinstance(comment, str):
            raise ModelError(f"a comment must be text, not {quote(comment)}.")
        for child in children:
            if not isinstance(child, Node):
                raise ModelError(
                    f"{TYPES[kind].upper()} takes steps and gates, not {quote(child)}. "
                    "Make a step with attack() or defense()."
                )
        self._type = kind
        self._name = name
        self._children = children
        self._values = values
        self._comment = comment

    @property
    def name(self) -> str | None:
        """The name that it was given, if any."""
        return self._name

    def __repr__(self) -> str:
        return f"<{TYPES[self._type]} {self._name!r}>" if self._name else f"<{TYPES[self._type]}>"


def plain_values(values: Values) -> Values:
    return {attribute: plain(value) for attribute, value in values.items() if value is not None}


def attack(name: str, /, *, comment: str | None = None, **values: Any) -> Node:
    """Return a step of the attacker's.

    Parameters
    ----------
    name
        Steps with the same name and values are one shared step.
    comment
        Free text, kept in files.
    **values
        Any attributes. The built-in semirings read cost, time, skill and probability.

    Examples
    --------
    >>> attack("Phishing", cost=70, probability=0.3)
    <attack 'Phishing'>
    """
    return Node(_draft.ATTACK, name, (), plain_values(values), comment)


def defense(name: str, /, *, comment: str | None = None, **values: Any) -> Node:
    """Return a step of the defender's. The parameters are those of `attack`.

    Examples
    --------
    >>> defense("SMS code", cost=20)
    <defense 'SMS code'>
    """
    return Node(_draft.DEFENSE, name, (), plain_values(values), comment)


def _gate(
    kind: int, children: tuple[Any, ...], name: str | None, comment: str | None, impact: Any
) -> Node:
    if len(children) == 1 and not isinstance(children[0], Node | str):
        children = tuple(children[0]) if isinstance(children[0], Iterable) else children
    return Node(kind, name, children, plain_values({"impact": impact}) or None, comment)


def AND(
    *children: Node | Iterable[Node],
    name: str | None = None,
    comment: str | None = None,
    impact: float | None = None,
) -> Node:
    """Return a gate that is active when all of its children are. They must have one actor.

    Any gate may have an `impact`: what is lost if the attacker wins there.

    Examples
    --------
    >>> AND(attack("Steal card", cost=10), attack("Learn PIN", cost=20), name="Use ATM")
    <and 'Use ATM'>
    """
    return _gate(_draft.AND, children, name, comment, impact)


def OR(
    *children: Node | Iterable[Node],
    name: str | None = None,
    comment: str | None = None,
    impact: float | None = None,
) -> Node:
    """Return a gate that is active when any of its children is. They must have one actor.

    Examples
    --------
    >>> OR([attack(f"Door {n}", cost=n) for n in range(3)], name="Enter")
    <or 'Enter'>
    """
    return _gate(_draft.OR, children, name, comment, impact)


def INH(
    inhibited: Node,
    trigger: Node,
    *,
    name: str | None = None,
    comment: str | None = None,
    impact: float | None = None,
) -> Node:
    """Return a gate that is active when `inhibited` is and `trigger`, the other actor's, is not.

    Examples
    --------
    >>> INH(attack("Log in", cost=10), defense("SMS code", cost=20))
    <inh>
    """
    return _gate(_draft.INH, (inhibited, trigger), name, comment, impact)


def _is_same(draft: Draft, known: int, node: Node, children: list[int]) -> bool:
    if draft.types[known] != node._type or draft.values[known] != node._values:
        return False
    return draft.children_of(known) == children


def _conflict(draft: Draft, known: int, node: Node) -> str:
    name, kinds = quote(node._name), (draft.types[known], node._type)
    if kinds[0] == kinds[1] < _draft.AND:
        return (
            f"{TYPES[node._type]} {name} has two values: {quote(draft.values[known])} and "
            f"{quote(node._values)}. One name is one step, so make them agree or rename one."
        )
    return (
        f"{name} names two different nodes ({TYPES[kinds[0]]} and {TYPES[kinds[1]]}). Rename one."
    )


def draft_of(root: Node) -> Draft:
    """Flatten the nodes under `root`, with one entry for each shared one."""
    draft = Draft()
    placed: dict[Node, int] = {}
    named: dict[str, int] = {}
    pending = [root]
    while pending:
        node = pending[-1]
        if node in placed:
            pending.pop()
            continue
        if waiting := [child for child in node._children if child not in placed]:
            pending += reversed(waiting)
            continue
        children = [placed[child] for child in node._children]
        index = named.get(node._name) if node._name else None
        if index is not None and not _is_same(draft, index, node, children):
            draft.problems.append(_conflict(draft, index, node))
            index = None
        if index is None:
            index = draft.add(node._name or "", node._type, children, node._values)
            named.setdefault(node._name or "", index)
        if node._comment:
            draft.note(index, "comment", node._comment)
        placed[pending.pop()] = index
    draft.root = placed[root]

    namer, counts = Namer(set(named)), [0] * len(TYPES)
    for index, name in enumerate(draft.names):
        if not name:
            kind = draft.types[index]
            counts[kind] += 1
            draft.names[index] = namer.fresh(f"{TYPES[kind].upper()} {counts[kind]}")
            draft.note(index, "label", "")
    return draft
