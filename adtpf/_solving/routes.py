"""The front against an attacker with limits, where every value is an exact sum.

A control with a bypass only makes an attack dearer, so one *route* stands for that attack under
every purchase. A purchase either pushes a route past one of the limits, or leaves it usable. Branch
on that. In each branch, the routes met so far make an ordinary model whose front is a bound.

This wins where there are few routes with many controls each, and loses where there are many, so it
takes turns with the search that it extends.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._core import IMPOSSIBLE
from .._records.draft import ATTACK, DEFENSE, INH, OR, Draft, Namer
from .._records.model import Model, checked_model
from .generation import Clock, Generated, Outcome, Solve
from .limits import LimitedProblem
from .problem import Problem
from .scales import Whole

USABLE = 0  # any other mode is 1 + the number of the limit that the route is past
FEWEST_DETOURS = 4  # that are worth a branch

Codes = tuple[int, ...]  # the attacker's value, and then that under each limit


class Route(NamedTuple):
    base: Codes
    detours: tuple[tuple[int, Codes], ...]  # what each defense adds
    blockers: tuple[int, ...]


def generated(problem: LimitedProblem, states: bytes, limit: int) -> Generated:
    sides = [problem, *(side for side, _ in problem.limits)]
    whole = all(isinstance(side.scales[ATTACK], Whole) for side in sides)
    return (Routed if whole else Generated)(problem, states, limit)


class Routed(Generated):
    def __init__(self, problem: LimitedProblem, states: bytes, limit: int) -> None:
        super().__init__(problem, states, limit)
        self.sides = [problem, *(side for side, _ in problem.limits)]
        self.limits = [limit for _, limit in problem.limits]
        self.usable: dict[Route, None] = {}  # the routes that no purchase pushes past a limit
        # In the model of a branch, a value v is `floor + v`, and a route within its limit is less.
        self.unit = 2 + sum(code for code in problem.scales[ATTACK].codes if code != IMPOSSIBLE)
        self.floor = self.unit * max(self.limits) + 1

    def _codes(self, steps: list[int]) -> Codes:
        return tuple(side.total(ATTACK, steps) for side in self.sides)

    def _bypass(self, gate: int) -> tuple[int, int] | None:
        """Return the open defense and the step of this gate's own that gets past it, if it is such."""
        model = self.problem.model
        if model.types[gate] != INH or not model.defends[gate]:
            return None
        defense, step = model.children_of(gate)
        plain = (model.types[defense], model.types[step]) == (DEFENSE, ATTACK)
        if not plain or self.states[defense] or self.states[step]:
            return None
        usable = len(model.parents()[step]) == 1 and IMPOSSIBLE not in self._codes([step])
        return (defense, step) if usable else None

    def _route(self, outcome: Outcome) -> Route:
        model, attack = self.problem.model, outcome.attack or []
        needed, detours = self._proof(outcome), dict[int, list[int]]()
        bypassed = {gate: pair for gate in needed if (pair := self._bypass(gate))}
        for defense, step in bypassed.values():
            detours.setdefault(defense, []).append(step)
        blockers = self._open_defenses(needed)
        fixed = Route(self._codes(attack), (), tuple(blockers))
        firm = {c for n in set(needed) - bypassed.keys() for c in model.children_of(n)}
        blockers = [d for d in blockers if d in firm or d not in detours]
        optional = {step for steps in detours.values() for step in steps}
        route = Route(
            self._codes([step for step in attack if step not in optional]),
            tuple((d, self._codes(steps)) for d, steps in sorted(detours.items())),
            tuple(blockers),
        )
        return route if len(detours) >= FEWEST_DETOURS or not self._modes(route) else fixed

    def _modes(self, route: Route) -> list[int]:
        """Return the limits that some purchase pushes the route past."""
        return [
            mode
            for mode, limit in enumerate(self.limits, 1)
            if route.base[mode] + sum(codes[mode] for _, codes in route.detours) > limit
        ]

    def _branch_model(self, modes: dict[Route, int]) -> Model:
        model, draft, namer = self.problem.model, Draft(), Namer(set(self.problem.model.names))
        copies: dict[int, int] = {}

        def add(kind: int, children: list[int], cost: int | None = None) -> int:
            values = None if cost is None else {"cost": cost}
            return draft.add(f"{prefix}{len(draft.names)}", kind, children, values)

        def copy(defense: int) -> int:
            if defense not in copies:
                copies[defense] = draft.add(
                    model.names[defense], DEFENSE, [], model.values[defense]
                )
            return copies[defense]

        prefix, ways = namer.fresh("\0"), []
        for route, mode in (dict.fromkeys(self.usable, USABLE) | modes).items():
            scale = self.unit if mode else 1
            shift = self.unit * (max(self.limits) - self.limits[mode - 1]) if mode else self.floor
            way = add(ATTACK, [], shift + scale * route.base[mode])
            guards = [copy(defense) for defense in route.blockers]
            guards += [
                add(INH, [copy(d), add(ATTACK, [], scale * c[mode])]) for d, c in route.detours
            ]
            ways.append(add(INH, [way, add(OR, guards)]) if guards else way)
        draft.root = add(OR, [*ways, add(ATTACK, [], self.floor + self.unit - 1)])
        return checked_model(draft)

    def _hopes(self, model: Model, solve: Solve) -> dict[tuple[int, int], list[int]]:
        """Return each pair of the branch's bound, with a purchase that may reach it."""
        problem = self.problem
        master = Problem(model, "cost", problem.defender, bytearray(model.size))
        solved, hopes = solve(master, budget=self._budget_of(master)), {}
        for index, (_, value) in enumerate(solved.pairs()):
            if value >= self.floor:
                bought = sorted(map(problem.model.step, solved.defenses(index)))
                reached = value - self.floor if value - self.floor < self.unit - 1 else IMPOSSIBLE
                hopes[problem.total(DEFENSE, bought), reached] = bought
        return hopes

    def _is_matched(self, spent: int, value: int) -> bool:
        money = self.problem.scales[DEFENSE]
        return any(p.value >= value and money.at_most(p.spent, spent) for p in self.points)

    def _trimmed(self, point: Outcome, left: Clock) -> Outcome:
        """A branch may need a defense that adds nothing to the price, and that the model does not."""
        problem = self.problem
        for defense in point.bought:
            rest = [other for other in point.bought if other != defense]
            if problem.scales[DEFENSE].at_most(point.spent, problem.total(DEFENSE, rest)):
                without = self._ask(rest, left())
                point = without if without.value >= point.value else point
        return point

    def _searches(self, solve: Solve, left: Clock) -> list[Iterator[int]]:
        return [*super()._searches(solve, left), self._by_routes(solve, left)]

    def _by_routes(self, solve: Solve, left: Clock) -> Iterator[int]:
        pending: list[dict[Route, int]] = [{}]
        while pending:
            modes, known, splits = pending.pop(), len(self.usable), []
            model = self._branch_model(modes)
            hopes = self._hopes(model, solve)
            for (spent, value), bought in hopes.items():
                if self._is_matched(spent, value):
                    continue
                self._keep([*self.points, outcome := self._ask(bought, left())])
                if outcome.value >= value:
                    continue
                if self._modes(route := self._route(outcome)):
                    splits.append(route)
                else:
                    self.usable[route] = None
            if len(self.usable) > known:
                pending.append(modes)
            elif splits:
                pending += [modes | {splits[0]: m} for m in (*self._modes(splits[0]), USABLE)]
            yield len(model.children) * (len(hopes) + 1)
        self.points = [self._trimmed(point, left) for point in self.points]
