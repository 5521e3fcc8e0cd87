"""Random models, as in the paper's experiment."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._records.arguments import plain, whole_number
from .._records.draft import (
    AND,
    ATTACK,
    DEFENSE,
    INH,
    MOST_NODES,
    OR,
    TYPES,
    Draft,
    paused_collector,
)
from .._records.errors import ModelError, quote
from .._records.model import Model, checked_model


def _share(name: str, value: Any) -> float:
    value = plain(value)
    if not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ModelError(f"{name} must be a number from 0 to 1, not {quote(value)}.")
    return value


class _Grower:
    """Turns steps into gates, at random, until there are enough nodes.

    A shared child is always a step when it is chosen, and a step has nothing below it, so there is
    never a cycle. It may become a shared gate later.
    """

    def __init__(self, seed: Any, root: int, nodes: int, sharing: float) -> None:
        import random

        self.random = random.Random(seed)
        self.types, self.nodes, self.sharing = [root], nodes, sharing
        self.children: list[list[int]] = [[]]
        self.steps: tuple[list[int], list[int]] = ([], [])
        self.steps[root].append(0)

    def add_child(self, gate: int, actor: int, may_share: bool) -> None:
        if may_share and self.steps[actor] and self.random.random() < self.sharing:
            child = self.random.choice(self.steps[actor])
            if child not in self.children[gate]:
                self.children[gate].append(child)
                return
        self.children[gate].append(len(self.types))
        self.steps[actor].append(len(self.types))
        self.types.append(actor)
        self.children.append([])

    def take_step(self) -> int:
        index = self.random.randrange(len(self.steps[ATTACK]) + len(self.steps[DEFENSE]))
        steps = self.steps[index >= len(self.steps[ATTACK])]
        index = index if steps is self.steps[ATTACK] else index - len(self.steps[ATTACK])
        steps[index], steps[-1] = steps[-1], steps[index]
        return steps.pop()

    def widen_a_gate(self, most: int) -> bool:
        for gate, kind in enumerate(self.types):
            if kind in (AND, OR) and len(self.children[gate]) < most:
                step = gate
                while self.children[step]:
                    step = self.children[step][0]
                self.add_child(gate, self.types[step], False)
                return True
        return False

    def grow(self, fewest: int, most: int, conjunctions: float, counters: float) -> None:
        while left := self.nodes - len(self.types):
            if left < fewest and self.widen_a_gate(most):
                continue
            gate = self.take_step()
            actor = self.types[gate]
            if left > 1 and self.random.random() < counters:
                self.types[gate], actors = INH, [actor, 1 - actor]
            else:
                self.types[gate] = AND if self.random.random() < conjunctions else OR
                actors = [actor] * min(self.random.randint(fewest, most), left)
            for position, side in enumerate(actors):
                self.add_child(gate, side, may_share=position > 0)


def random_model(
    nodes: int,
    seed: int | None,
    sharing: float,
    *,
    children: tuple[int, int],
    conjunctions: float,
    counters: float,
    max_value: int,
    attributes: Iterable[str],
    root: str,
) -> Model:
    if root not in TYPES[:2]:
        raise ModelError(f'root must be "attack" or "defense", not {quote(root)}.')
    if not isinstance(children, tuple | list) or len(children) != 2:
        raise ModelError(
            f"children must be the fewest and the most, as in (2, 4), not {quote(children)}."
        )
    fewest = whole_number("the fewest children", children[0], 1)
    most, top = (
        whole_number("the most children", children[1], fewest),
        whole_number("max_value", max_value, 1),
    )
    grower = _Grower(
        plain(seed),
        TYPES.index(root),
        whole_number("nodes", nodes, 1, MOST_NODES),
        _share("sharing", sharing),
    )
    names, draw = (
        [attributes] if isinstance(attributes, str) else list(attributes),
        grower.random.randint,
    )
    with paused_collector():
        grower.grow(
            fewest, most, _share("conjunctions", conjunctions), _share("counters", counters)
        )
        draft = Draft()
        for node, kind in enumerate(grower.types):
            if kind >= AND:
                draft.add(f"g{node}", kind, grower.children[node])
            else:
                values = {
                    name: draw(1, 99) / 100 if name == "probability" else draw(1, top)
                    for name in names
                }
                draft.add(f"{'ad'[kind]}{node}", kind, [], values)
        draft.root = 0
        return checked_model(draft)
