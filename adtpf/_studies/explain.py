"""What each defense is worth at one budget."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._core import IMPOSSIBLE
from .._records.draft import ATTACK, DEFENSE
from .._records.model import Model
from .._records.point import Point
from .._solving.problem import BARRED, TAKEN, Problem
from .._solving.solve import Deadline, Question, exact_solution, problem_of


class Verdict(NamedTuple):
    """One row of an `Explanation`.

    Attributes
    ----------
    defense
        Its name.
    included
        "every", "some" or "no": how many of the best purchases include it.
    without
        The attacker's value at this budget if the defense were not on offer.
    forced
        The attacker's value if it had to be bought from this budget. None if it does not fit.
    """

    defense: str
    included: str
    without: Any
    forced: Any


def _best_pair(
    problem: Problem, step: int, state: int, limit: int, deadline: Deadline
) -> tuple[int, int] | None:
    """Return the best codes within the limit, with one defense barred, or taken and paid for."""
    money, price = problem.scales[DEFENSE], problem.code(step) if state == TAKEN else 0
    if price == IMPOSSIBLE or not money.rank(price) <= money.rank(limit):
        return None
    states = bytearray(problem.states)
    states[step] = state
    solved, best = exact_solution(problem, deadline, states=bytes(states), budget=limit), None
    for spent, value in map(solved.codes, range(len(solved))):
        spent = money.combine(spent, price)
        if spent == IMPOSSIBLE or money.rank(limit) < money.rank(spent):
            break
        if best is None or not problem.scales[ATTACK].at_most(value, best[1]):
            best = spent, value
    return best


def explain(model: Model, question: Question) -> tuple[Point, list[Verdict]]:
    deadline, problem = Deadline("explain", question.timeout), problem_of(model, question)
    problem.review_values()
    effort, money = problem.scales
    limit = problem.limit(question.budget)
    solved = exact_solution(problem, deadline, budget=limit)
    best, point = solved.codes(len(solved) - 1), solved[len(solved) - 1]
    bought, rows = set(solved.purchase(len(solved) - 1)), []
    for step in (step for step in model.steps[DEFENSE] if not problem.states[step]):
        # The witness answers one of the two questions.
        other = _best_pair(problem, step, BARRED if step in bought else TAKEN, limit, deadline)
        ties = (
            other is not None
            and money.at_most(other[0], best[0])
            and effort.at_most(best[1], other[1])
        )
        value = (
            None
            if other is None
            else point.attacker
            if effort.at_most(best[1], other[1])
            else effort.decode(other[1])
        )
        if step in bought:
            rows.append(
                Verdict(model.names[step], "some" if ties else "every", value, point.attacker)
            )
        else:
            rows.append(Verdict(model.names[step], "some" if ties else "no", point.attacker, value))
    return point, rows
