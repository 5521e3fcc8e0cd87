#!/usr/bin/env python3
"""Cost-against-cost front of a tree by the paper's BU in plain Python: the baseline for trees.

Usage: python_bottom_up.py MODEL.json
Prints the same JSON as milp_front.py. The model must have no shared node.
"""

import json
import math
import sys
import time

from milp_front import attacker_wins


def undominated(pairs):
    front = []
    for spent, value in sorted(pairs, key=lambda pair: (pair[0], -pair[1])):
        if not front or value > front[-1][1]:
            front.append((spent, value))
    return front


def pareto_front(document):
    fronts = {}
    for name, (kind, rest) in attacker_wins(document).items():
        if kind == "attack":
            front = [(0, rest)]
        elif kind == "defense":
            front = undominated([(0, 0), (rest, math.inf)])
        else:
            front = fronts.pop(rest[0])
            for other in map(fronts.pop, rest[1:]):
                front = undominated(
                    (d + e, a + b if kind == "all" else min(a, b))
                    for d, a in front
                    for e, b in other
                )
        fronts[name] = front
    return fronts[document["root"]]


if __name__ == "__main__":
    sys.setrecursionlimit(100_000)
    with open(sys.argv[1], encoding="utf-8") as file:
        model = json.load(file)
    start = time.perf_counter()
    points = [[d, "inf" if a == math.inf else a] for d, a in pareto_front(model)]
    print(
        json.dumps(
            {"seconds": round(time.perf_counter() - start, 5), "complete": True, "front": points}
        )
    )
