"""A mal-toolbox attack graph as a model, with the meaning that mal-simulator gives it.

A step is *done* by taking it, after one parent is done; an AND step also needs each other parent
done, or *waived*. A defense that is off and a condition that holds are waived, and so is a step
that follows from those alone. So a defense opens no way by itself: it only ever stands in one.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from .._records.draft import AND, DEFENSE, INH, OR, Draft, Values
from .._records.errors import ModelError, listing, warn
from .attack_graph import UNNAMED, AttackGraph, Key
from .mal_times import time_and_probability


def _nothing(node: Any) -> Any:
    return None


class Rules(NamedTuple):
    """What a scenario says of each node."""

    time: Callable[[Any], Any] = _nothing
    reward: Callable[[Any], Any] = _nothing
    is_barred: Callable[[Any], Any] = _nothing  # its agent may not take it


class _Translator:
    def __init__(self, nodes: list[Any], rules: Rules, file: str) -> None:
        self.rules, self.graph = rules, AttackGraph(file)
        self.steps = [node for node in nodes if node.type in ("and", "or")]
        self.names = {node: node.full_name for node in nodes}
        self.parents = {node: sorted(node.parents, key=self.names.__getitem__) for node in nodes}
        self.times: dict[str, tuple[float, float]] = {}
        self.doubtful: list[str] = []
        self.waived: dict[Any, bool] = {}  # those that can be, and whether they always are
        self.find_waived([node for node in nodes if node.type not in ("and", "or")])

    def is_enabled(self, defense: Any) -> bool:
        chance = time_and_probability(defense.ttc)[1] if defense.ttc else 0
        self.doubtful += [self.names[defense]] * (0 < chance < 1)
        return chance == 1

    def spread(self, found: list[Any]) -> list[Any]:
        lacking: dict[Any, int] = {}
        for node in found:
            for child in node.children:
                lacking[child] = (
                    lacking.get(child, len(child.parents) if child.type == "and" else 1) - 1
                )
                if not lacking[child] and child.type in ("and", "or"):
                    found.append(child)
        return found

    def find_waived(self, conditions: list[Any]) -> None:
        off = [n for n in conditions if n.type == "defense" and not self.is_enabled(n)]
        holding = [
            n
            for n in conditions
            if n.type != "defense" and n.existence_status == (n.type == "exist")
        ]
        holding += [defense for defense in off if self.rules.is_barred(defense)]
        self.waived = dict.fromkeys(self.spread(list(dict.fromkeys(off + holding))), False)
        self.waived |= dict.fromkeys(self.spread(holding), True)

    def add_waivers(self) -> None:
        """The defender's side of it: a node is *enforced* when it is not waived."""
        for node, name in self.names.items():
            if self.waived.get(node) is not False:
                continue
            if node.type == "defense":
                self.graph.add((name, "enforced"), name, DEFENSE)
                continue
            parents = [p for p in self.parents[node] if self.waived.get(p) is False]
            needs = [(self.names[parent], "enforced") for parent in parents]
            kind = OR if node.type == "and" else AND
            self.graph.add((name, "enforced"), f"{name} (enforced)", kind, needs, label=UNNAMED)

    def values(self, node: Any) -> Values:
        ttc = self.rules.time(node) or node.ttc
        if (key := repr(ttc)) not in self.times:
            self.times[key] = time_and_probability(ttc)
        return dict(zip(("time", "probability"), self.times[key], strict=True))

    def obstacle(self, parent: Any) -> Key:
        """Return the defender's node that holds while a parent is neither waived nor done."""
        name = self.names[parent]
        if parent.type == "defense":
            return name, "enforced"
        return self.graph.add(
            (name, "in the way"),
            f"{name} (in the way)",
            INH,
            [(name, "enforced"), name],
            label=UNNAMED,
        )

    def add_step(self, node: Any) -> None:
        graph, name, parents = self.graph, self.names[node], self.parents[node]
        ways: list[Key] = [self.names[p] for p in parents if p.type in ("and", "or")]
        firm: list[Key] = (
            [self.names[p] for p in parents if p not in self.waived] if node.type == "and" else []
        )
        if self.rules.is_barred(node):
            firm = [None]
        graph.add_step(name, name, firm or [graph.any_of(name, name, ways)], self.values(node))
        graph.call(name, name)
        obstacles = [
            self.obstacle(p) for p in parents if node.type == "and" and self.waived.get(p) is False
        ]
        if obstacles:
            graph.guard(name, obstacles)


def draft_of_mal(attack_graph: Any, entry: Any, goal: Any, file: str, rules: Rules) -> Draft:
    translator = _Translator(list(attack_graph.nodes.values()), rules, file)
    graph = translator.graph
    translator.add_waivers()
    for node in translator.steps:
        translator.add_step(node)
    if not (entries := graph.find(entry or (), "entry")):
        raise ModelError(
            f"{file}: say where the attacker begins, with entry=..., or --entry, as in 'asset:step'."
        )
    graph.enter(entries)
    rewards = {translator.names[n]: r for n in translator.steps if (r := rules.reward(n))}
    for name, reward in rewards.items():
        graph.value(name, impact=reward)
    if translator.doubtful:
        warn(
            f"{file}: these defenses are enabled only by chance, and are taken to be on offer: "
            f"{listing(translator.doubtful, 5)}."
        )
    advice = "Check the entry, and the defenses that the model enables."
    return graph.draft(graph.find(goal or (), "goal"), advice, rewards)
