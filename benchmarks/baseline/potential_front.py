#!/usr/bin/env python3
"""Cost-against-cost Pareto front by one compact integer program: the textbook baseline for paths.

Usage: potential_front.py MODEL.json[.gz] [SECONDS]   (scipy >= 1.9; integer costs)
Prints the same JSON as milp_front.py.

Each node has a potential: at most each child's under ANY, and their sum under ALL. That is the
attacker's cost only if no attack can count a step twice, as on the grid-* and directory-* rungs.
"""

import gzip
import json
import math
import sys
import time

import numpy as np
from milp_front import attacker_wins
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix


def values(circuit, bought, blocked=math.inf):
    value = {}
    for name, (kind, what) in circuit.items():
        if kind in ("attack", "defense"):
            value[name] = what if kind == "attack" else blocked if name in bought else 0
        else:
            value[name] = (sum if kind == "all" else min)(value[child] for child in what)
    return value


def pareto_front(document, seconds=math.inf):
    """Return (points, complete). Each point asks for the cheapest purchase that passes the last."""
    circuit, deadline, root = (
        attacker_wins(document),
        time.perf_counter() + seconds,
        document["root"],
    )
    column = {name: i for i, name in enumerate(circuit)}
    is_defense = np.array([kind == "defense" for kind, _ in circuit.values()])
    prices = np.array([what if kind == "defense" else 0 for kind, what in circuit.values()])
    defenses = {name for name, (kind, _) in circuit.items() if kind == "defense"}
    front, ceiling = [(0, values(circuit, ())[root])], values(circuit, defenses)[root]
    while front[-1][1] < ceiling:
        wanted = front[-1][1] + 1
        top = values(circuit, defenses, wanted)
        rows = []
        for name, (kind, children) in circuit.items():
            if kind in ("all", "any"):
                rows += [
                    (name, part)
                    for part in ([children] if kind == "all" else [[c] for c in children])
                ]
        cells = [(r, column[name], 1) for r, (name, _) in enumerate(rows)]
        cells += [
            (r, column[c], -min(top[name], wanted) if c in defenses else -1)
            for r, (name, part) in enumerate(rows)
            for c in part
        ]
        at, columns, weights = zip(*cells, strict=False)
        lower = np.zeros(len(circuit))
        lower[column[root]] = wanted
        result = milp(
            prices,
            integrality=is_defense,
            bounds=Bounds(lower, [1 if n in defenses else min(top[n], wanted) for n in circuit]),
            constraints=LinearConstraint(
                coo_matrix((weights, (at, columns)), shape=(len(rows), len(circuit))).tocsr(),
                -np.inf,
                0,
            ),
            options={
                "mip_rel_gap": 0,
                "time_limit": max(0.001, min(deadline - time.perf_counter(), 1e6)),
            },
        )
        if not result.success:
            return front[:-1], False
        bought = {name for name in defenses if result.x[column[name]] > 0.5}
        spent = sum(circuit[name][1] for name in bought)
        if front[-1][0] == spent:
            front.pop()
        front.append((spent, values(circuit, bought)[root]))
    return front, True


if __name__ == "__main__":
    sys.setrecursionlimit(100_000)
    with (gzip.open if sys.argv[1].endswith(".gz") else open)(
        sys.argv[1], "rt", encoding="utf-8"
    ) as file:
        model = json.load(file)
    start = time.perf_counter()
    found, complete = pareto_front(model, *map(float, sys.argv[2:]))
    elapsed = round(time.perf_counter() - start, 4)
    points = [[d, "inf" if a == math.inf else a] for d, a in found]
    print(json.dumps({"seconds": elapsed, "complete": complete, "front": points}))
