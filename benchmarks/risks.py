"""Chance against CUDD and against greedy buying, and trade-offs between attacks."""

import json
import math
import sys
from argparse import Namespace
from functools import cache
from typing import Any

from baseline.graph_front import attacker_wins
from common import geometric_mean, ms, require, row, table, timed
from generators import Document
from rungs import cell, rungs, solve

import adtpf


def by_cudd(document: Document, chance: float) -> float:
    """One plain BDD with the attacks in depth-first order, and nothing bought."""
    from dd import cudd

    circuit, manager = attacker_wins(document), cudd.BDD()
    manager.configure(reordering=False)

    @cache
    def build(name: str) -> Any:
        kind, below = circuit[name]
        if kind == "attack":
            manager.declare(name)
        if kind in ("attack", "defense"):
            return manager.var(name) if kind == "attack" else manager.true
        result = build(below[0])
        for child in below[1:]:
            result = result & build(child) if kind == "all" else result | build(child)
        return result

    @cache
    def probability(node: Any) -> float:
        if node.negated:
            return 1 - probability(~node)
        return (
            1.0
            if node.var is None
            else chance * probability(node.high) + (1 - chance) * probability(node.low)
        )

    value = probability(build(document["root"]))
    build.cache_clear()
    probability.cache_clear()
    return value


def fault_trees(options: Namespace) -> None:
    sys.setrecursionlimit(100_000)
    table("The chance of the Aralia fault trees", "rung", "adtpf, ms", "CUDD, ms", "ratio")
    expected, ratios = json.loads((options.shared / "ladder/chance.json").read_text()), []
    for name, document, _ in (rung for rung in rungs(options, "ladder") if rung.name in expected):
        tree = adtpf.Tree.from_dict(document).with_defaults(probability=0.01)
        ours, front = solve(tree, "chance", excluded="*", timeout=60)
        theirs, value = timed(lambda document=document: by_cudd(document, 0.01))
        require(
            all(math.isclose(v, expected[name], rel_tol=1e-7) for v in (value, front[0].attacker)),
            f"the chance of {name}",
        )
        ratios.append(theirs / ours)
        row(name, ms(ours), ms(theirs), f"{theirs / ours:.1f}")
    print(f"\nThe ratio is {geometric_mean(ratios):.0f} in the geometric mean.")


def chance_fronts(options: Namespace) -> None:
    table("Fronts of chance", "rung", "points", "ms", "values")
    for name, document, _ in rungs(options, "ladder"):
        tree = adtpf.Tree.from_dict(document)
        tree = tree.with_values(
            probability={a: 10 / (10 + tree.values(a)["cost"]) for a in tree.attacks}
        )
        seconds, front = solve(tree, "chance")
        row(
            name,
            len(front),
            ms(seconds) if front.intervals else cell(seconds, front),
            "sampled" if front.intervals else "exact",
        )


def tradeoffs(options: Namespace) -> None:
    table(
        "attack_front on cost and time, 1,000 nodes",
        "sharing",
        "models",
        "most points",
        "median, ms",
        "slowest, ms",
    )
    for sharing in (0.1, 0.3, 0.5):
        trees = [
            adtpf.random_tree(
                1000, seed=options.seed + n, sharing=sharing, attributes=["cost", "time"]
            )
            for n in range(20)
        ]
        runs = [
            timed(lambda t=t, b=b: adtpf.attack_front(t, ["cost", "time"], b, timeout=10), most=1)
            for t in trees
            for b in ((), t.defenses)
        ]
        times = sorted(seconds for seconds, _ in runs)
        row(
            sharing,
            len(runs),
            max(len(front) for _, front in runs),
            ms(times[len(times) // 2]),
            ms(times[-1]),
        )
