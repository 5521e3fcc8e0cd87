"""Points that are still in the core. Their witnesses are made when asked for."""

from __future__ import annotations

from .. import _core
from .._records.draft import ATTACK, DEFENSE, paused_collector
from .._records.errors import MemoryLimitError
from .._records.point import Point, Steps, lazy_point
from .._records.result import Pair
from . import machine
from .problem import Problem


class Solved:
    def __init__(self, problem: Problem, solution: _core.Solution) -> None:
        self.problem, self.solution = problem, solution

    def __len__(self) -> int:
        return len(self.solution)

    def __getitem__(self, index: int) -> Point:
        (spent, value), scales = self.solution[index], self.problem.scales
        return lazy_point(scales[DEFENSE].decode(spent), scales[ATTACK].decode(value), self, index)

    def codes(self, index: int) -> tuple[int, int]:
        return self.solution[index]

    def pairs(self) -> list[Pair]:
        with paused_collector():
            return self.problem.pairs(self.solution.codes())

    def purchase(self, index: int) -> list[int]:
        try:
            bought = self.solution.purchase(index, machine.defaults()[0])
        except MemoryError:
            raise MemoryLimitError("there is not enough memory to make the witness.") from None
        return self.problem.trimmed(bought, self.codes(index)[1])

    def defenses(self, index: int) -> Steps:
        return self.problem.model.names_of(self.purchase(index))

    def attacks(self, defenses: Steps) -> Steps | None:
        return self.problem.witness(list(map(self.problem.model.step, defenses)))

    def deployed(self) -> Steps:
        return self.problem.deployed()
