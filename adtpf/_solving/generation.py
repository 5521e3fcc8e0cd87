"""The front against an attacker with limits, by generating its attacks as they are needed.

A model of just the attacks met so far leaves the attacker no better off, so its front is a bound.
Each point is put to the real attacker, whose better replies join the model. When there are none,
the bound is the front.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from .._core import IMPOSSIBLE
from .._records.derivation import derive, proof
from .._records.draft import ATTACK, DEFENSE, INH, OR, Draft, Namer
from .._records.model import Model, checked_model
from .._records.point import Point, Steps, lazy_point
from .._records.result import Pair
from .._records.semiring import Semiring
from .limits import LimitedProblem
from .problem import BARRED, TAKEN, Problem
from .solved import Solved

Solve = Callable[..., Solved]
Clock = Callable[[], float]  # the seconds that are left


class Outcome(NamedTuple):
    spent: int
    value: int
    bought: list[int]
    attack: list[int] | None


class Generated:
    """Its points are real at every moment, and the front once `run` has returned."""

    def __init__(self, problem: LimitedProblem, states: bytes, limit: int) -> None:
        self.problem, self.states, self.limit = problem, states, limit
        self.rows: dict[frozenset[int], int] = {}  # the best attack that each set of defenses stops
        self.seen: dict[tuple[int, ...], Outcome] = {}
        self.learnt: set[tuple[int, ...]] = set()
        self.points: list[Outcome] = []
        self.bound: list[Pair] = []

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: int) -> Point:
        return lazy_point(*self._pair(*self.codes(index)), self, index)

    def _pair(self, spent: int, value: int) -> Pair:
        return self.problem.scales[DEFENSE].decode(spent), self.problem.scales[ATTACK].decode(value)

    def codes(self, index: int) -> tuple[int, int]:
        return self.points[index][:2]

    def pairs(self) -> list[Pair]:
        return [self._pair(*point[:2]) for point in self.points]

    def purchase(self, index: int) -> list[int]:
        return self.points[index].bought

    def defenses(self, index: int) -> Steps:
        return self.problem.model.names_of(self.purchase(index))

    def attacks(self, defenses: Steps) -> Steps | None:
        _, _, bought, attack = self.seen[tuple(map(self.problem.model.step, defenses))]
        return None if attack is None else self.problem.names_in_order(attack, bought)

    def deployed(self) -> Steps:
        return self.problem.deployed()

    def _ask(self, bought: list[int], seconds: float) -> Outcome:
        problem, model = self.problem, self.problem.model
        if tuple(bought) not in self.seen:
            settled = bytes(
                state or BARRED * (kind == DEFENSE)
                for state, kind in zip(self.states, model.types, strict=True)
            )
            value, attack = problem.limited_reply(bought, settled, seconds)
            self.seen[tuple(bought)] = Outcome(
                problem.total(DEFENSE, bought), value, bought, attack
            )
        return self.seen[tuple(bought)]

    def _proof(self, outcome: Outcome) -> list[int]:
        model = self.problem.model
        deployed = (d for d in model.steps[DEFENSE] if self.states[d] == TAKEN)
        return proof(model, derive(model, outcome.attack or [], {*outcome.bought, *deployed}))

    def _open_defenses(self, nodes: list[int]) -> list[int]:
        types = self.problem.model.types
        return sorted(n for n in nodes if types[n] == DEFENSE and not self.states[n])

    def _learn(self, bought: list[int], seconds: float) -> Outcome:
        outcome = self._ask(bought, seconds)
        if outcome.attack is not None and tuple(bought) not in self.learnt:
            self.learnt.add(tuple(bought))
            row, rank = (
                frozenset(self._open_defenses(self._proof(outcome))),
                self.problem.scales[ATTACK].rank,
            )
            self.rows[row] = min(outcome.value, self.rows.get(row, outcome.value), key=rank)
        return outcome

    def _budget_of(self, master: Problem) -> int:
        money = self.problem.scales[DEFENSE]
        return master.limit(None if self.limit == IMPOSSIBLE else money.decode(self.limit))

    def _model(self, ranks: dict[int, int]) -> Model:
        model, draft, namer = self.problem.model, Draft(), Namer(set(self.problem.model.names))
        copies = {
            d: draft.add(model.names[d], DEFENSE, [], model.values[d])
            for d in sorted(set().union(*self.rows))
        }
        ways = []
        for row, value in self.rows.items():
            ways.append(draft.add(namer.fresh("attack"), ATTACK, [], {"skill": ranks[value]}))
            if row:
                stop = draft.add(namer.fresh("stop"), OR, [copies[d] for d in sorted(row)])
                ways[-1] = draft.add(namer.fresh("way"), INH, [ways[-1], stop])
        draft.root = draft.add(namer.fresh("any"), OR, ways)
        return checked_model(draft)

    def _keep(self, outcomes: list[Outcome]) -> None:
        effort, money = self.problem.scales
        points: list[Outcome] = []
        for outcome in sorted(outcomes, key=lambda o: money.rank(o.spent)):
            if not points or not effort.at_most(outcome.value, points[-1].value):
                tied = points and money.at_most(outcome.spent, points[-1].spent)
                points[len(points) - bool(tied) :] = [outcome]
        self.points = points

    def _searches(self, solve: Solve, left: Clock) -> list[Iterator[int]]:
        """Each yields the size of the work that it has just done, and ends when it has the front."""
        return [self._by_rows(solve, left)]

    def run(self, solve: Solve, left: Clock) -> Generated:
        self._keep([self._learn([], left())])
        work = dict.fromkeys(self._searches(solve, left), 0)
        while True:
            search, asked = min(work, key=work.__getitem__), len(self.seen)
            if (size := next(search, None)) is None:
                return self
            work[search] += size + (len(self.seen) - asked) * self.problem.model.size

    def _by_rows(self, solve: Solve, left: Clock) -> Iterator[int]:
        problem, effort = self.problem, self.problem.scales[ATTACK]
        while self.rows:
            values = sorted(set(self.rows.values()), key=effort.rank)
            ranks = {values[0]: 0}
            for before, value in pairwise(values):
                ranks[value] = ranks[before] if effort.at_most(value, before) else len(ranks)
            model = self._model(ranks)
            master = Problem(model, Semiring.SKILL, problem.defender, bytearray(model.size))
            solved = solve(master, budget=self._budget_of(master))
            hopes = [
                (spent, values[rank] if rank < len(values) else IMPOSSIBLE)
                for spent, rank in solved.pairs()
            ]
            self.bound = [(spent, effort.decode(value)) for spent, value in hopes]
            outcomes = [
                self._learn(sorted(map(problem.model.step, solved.defenses(index))), left())
                for index in range(len(solved))
            ]
            done = all(
                effort.at_most(hope[1], o.value) for hope, o in zip(hopes, outcomes, strict=True)
            )
            self._keep(outcomes + self.points * (not done))
            if done:
                return
            yield len(model.children) * len(hopes)
