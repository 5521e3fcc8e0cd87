#!/usr/bin/env python3
"""Cost-against-cost Pareto front by integer programming: the benchmark's outside baseline.

Usage: milp_front.py MODEL.json [SECONDS]   (scipy >= 1.9, whose solver is HiGHS; integer costs)
Prints {"seconds": ..., "complete": ..., "front": [[defender, attacker], ...]}, with "inf" for
no attack. Once SECONDS have passed it prints the points proved so far, with "complete": false.

Alternates two programs: the cheapest attack on the current defenses, and the cheapest
defenses that stop every attack seen so far. It shares no idea or code with the engines.
"""

import json
import math
import sys
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix


def attacker_wins(document):
    """Return {name: (kind, cost or children)}, children first, true where the attacker wins."""
    nodes, circuit, actor = document["nodes"], {}, {}

    def visit(name):
        if name in circuit:
            return
        node = nodes[name]
        kind = node["type"]
        if kind in ("attack", "defense"):
            actor[name], circuit[name] = kind, (kind, node["values"]["cost"])
            return
        children = [node["inhibited"], node["trigger"]] if kind == "inh" else node["children"]
        for child in children:
            visit(child)
        actor[name] = actor[children[0]]
        circuit[name] = ("all" if (kind != "or") == (actor[name] == "attack") else "any", children)

    visit(document["root"])
    return circuit


class Program:
    """Buy one side's steps at least cost so that every required formula holds."""

    def __init__(self, circuit, side):
        self.circuit, self.side = circuit, side
        self.steps = {n: i for i, n in enumerate(n for n, (k, _) in circuit.items() if k == side)}
        self.gates, self.rows, self.required, self.possible = {}, [], set(), True

    def require_win_against(self, chosen):
        """Require that this side wins when the other side takes the steps in `chosen`."""
        column = {}
        for name, (kind, children) in self.circuit.items():
            if kind == self.side:
                column[name] = self.steps[name]
            elif kind in ("attack", "defense"):
                column[name] = name not in chosen
            else:
                needs_all = (kind == "all") == (self.side == "attack")
                column[name] = self.gate(needs_all, [column[c] for c in children])
        root = column[next(reversed(self.circuit))]
        if isinstance(root, bool):
            self.possible &= root
        else:
            self.required.add(root)

    def gate(self, needs_all, inputs):
        if any(i is (not needs_all) for i in inputs):
            return not needs_all
        inputs = frozenset(i for i in inputs if not isinstance(i, bool))
        if len(inputs) < 2:
            return next(iter(inputs), needs_all)
        if (needs_all, inputs) not in self.gates:
            gate = self.gates[needs_all, inputs] = len(self.steps) + len(self.gates)
            self.rows += [(gate, [i]) for i in inputs] if needs_all else [(gate, list(inputs))]
        return self.gates[needs_all, inputs]

    def cheapest(self):
        """Return (cost, steps), or (inf, None) when the requirements cannot be met."""
        if not self.possible:
            return math.inf, None
        if not self.required:
            return 0, set()
        size = len(self.steps) + len(self.gates)
        cost, lower = np.zeros(size), np.zeros(size)
        cost[: len(self.steps)] = [self.circuit[n][1] for n in self.steps]
        lower[list(self.required)] = 1
        cells = [(r, i, 1) for r, (_, inputs) in enumerate(self.rows) for i in inputs]
        cells += [(r, gate, -1) for r, (gate, _) in enumerate(self.rows)]
        constraints = []
        if cells:
            rows, columns, values = zip(*cells, strict=False)
            matrix = coo_matrix((values, (rows, columns)), shape=(len(self.rows), size))
            constraints = [LinearConstraint(matrix.tocsr(), 0, np.inf)]
        result = milp(
            cost,
            constraints=constraints,
            integrality=np.ones(size),
            bounds=Bounds(lower, 1),
            options={"mip_rel_gap": 0},
        )
        if not result.success:
            raise RuntimeError(result.message)
        bought = {n for n, i in self.steps.items() if result.x[i] > 0.5}
        return sum(self.circuit[n][1] for n in bought), bought


def best_attack(circuit, defenses):
    attacker = Program(circuit, "attack")
    attacker.require_win_against(defenses)
    return attacker.cheapest()


def pareto_front(document, seconds=math.inf):
    """Return (points, complete)."""
    circuit, deadline = attacker_wins(document), time.perf_counter() + seconds
    defender, front = Program(circuit, "defense"), []
    while time.perf_counter() < deadline:
        spent, defenses = defender.cheapest()
        if defenses is None:
            return front, True
        value, attack = best_attack(circuit, defenses)
        if not front or value > front[-1][1]:
            if front and front[-1][0] == spent:
                front.pop()
            front.append((spent, value))
        if attack is None:
            return front, True
        defender.require_win_against(attack)
    return front[:-1], False  # the last point may yet be bettered at the same price


if __name__ == "__main__":
    sys.setrecursionlimit(100_000)
    with open(sys.argv[1], encoding="utf-8") as file:
        model = json.load(file)
    start = time.perf_counter()
    found, complete = pareto_front(model, *map(float, sys.argv[2:]))
    elapsed = round(time.perf_counter() - start, 4)
    points = [[d, "inf" if a == math.inf else a] for d, a in found]
    print(json.dumps({"seconds": elapsed, "complete": complete, "front": points}))
