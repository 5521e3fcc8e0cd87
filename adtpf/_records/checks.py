"""All that can be wrong with a draft."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .draft import ACTORS, AND, ATTRIBUTES, INH, TYPES, Draft
from .errors import quote


def number_problem(attribute: str, value: Any, probability: bool) -> str | None:
    """Say what is wrong with a number, as the end of a sentence about its step."""
    if getattr(value, "is_nan", bool)() or value != value:
        return f"has {attribute} NaN, which is not a number."
    if value < 0:
        return f"has a negative {attribute}, {quote(value)}."
    if probability and value > 1:
        return f"has {attribute} {quote(value)}, which is above 1."
    return None


def value_problems(draft: Draft) -> Iterator[str]:
    """Check the built-in attributes. Others may belong to a user's semiring, and be anything."""
    for node in range(len(draft.values)) if draft.unchecked is None else draft.unchecked:
        if not (values := draft.values[node]):
            continue
        for attribute, value in values.items():
            kind = type(value)
            if kind is not int and kind is not float:
                continue
            probability = attribute == "probability"
            if (value >= 0 and not (probability and value > 1)) or attribute not in ATTRIBUTES:
                continue
            name = draft.names[node]
            problem = number_problem(attribute, value, probability)
            yield f"{draft.origin.at(name)}{TYPES[draft.types[node]]} {quote(name)} {problem}"


def _gate_problem(draft: Draft, gate: int, actors: dict[int, int | None]) -> str | None:
    children = draft.children[draft.first[gate] : draft.first[gate + 1]]
    title = f"{TYPES[draft.types[gate]].upper()} gate {quote(draft.names[gate])}"
    if not children:
        return f"{title} has no children. Give it some, or make it a step."
    sides = {actors.get(child): quote(draft.names[child]) for child in reversed(children)}
    if draft.types[gate] != INH and 0 in sides and 1 in sides:
        return (
            f"{title} mixes actors: {sides[0]} is the attacker's and {sides[1]} is the "
            "defender's. To counter one with the other, use INH."
        )
    actor = actors[gate] = actors.get(children[0])
    if draft.types[gate] == INH and len(sides) == 1 and actor is not None:
        inhibited, trigger = (quote(draft.names[child]) for child in (children[0], children[-1]))
        return (
            f"{title} needs a trigger of the other actor, but {inhibited} and {trigger} are "
            f"both the {ACTORS[actor]}'s."
        )
    return None


def _cycle(names: list[str]) -> str:
    shown = [quote(name) for name in names[:20]]
    if len(names) > 20:
        shown.append(f"({len(names) - 20} more)")
    return f"there is a cycle: {' -> '.join([*shown, shown[0]])}."


def shape_problems(draft: Draft) -> Iterator[str]:
    """Walk the model slowly, to name every cycle and bad gate. The core only says yes or no."""
    actors: dict[int, int | None] = {}
    path = {draft.root: draft.first[draft.root]}  # each node with its next edge
    cycles = 0
    while path:
        node = next(reversed(path))
        if path[node] < draft.first[node + 1]:
            child = draft.children[path[node]]
            path[node] += 1
            if child in path and (cycles := cycles + 1) <= 10:
                names = [draft.names[n] for n in path]
                yield draft.origin.at(draft.names[node]) + _cycle(names[list(path).index(child) :])
            elif child not in actors and child not in path:
                path[child] = draft.first[child]
            continue
        path.popitem()
        actors[node] = None
        if node in draft.broken:
            continue
        if draft.types[node] < AND:
            actors[node] = draft.types[node]
        elif problem := _gate_problem(draft, node, actors):
            yield draft.origin.at(draft.names[node]) + problem
