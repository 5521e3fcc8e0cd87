"""How far the answer moves when the values are only guesses."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .._records.arguments import plain, whole_number
from .._records.draft import ATTACK, DEFENSE
from .._records.errors import ModelError, quote
from .._records.model import Model
from .._records.result import Pair, Result
from .._records.semiring import Semiring, checked_value
from .._solving.scales import ratio
from .._solving.settled import settled_states
from .._solving.solve import (
    Deadline,
    Question,
    exact_result,
    exact_solution,
    problem_of,
    problem_with,
)
from .jobs import check_cancelled, run_jobs

OTHERS = "*"
NODES_PER_BATCH = 10_000
WORTH_THREADS = 0.001  # seconds for a sample; below this the GIL is held most of the time

Ranges = dict[int, tuple[Any, Any]]


class _Sample(NamedTuple):
    """Released pickles name this class, in this module."""

    pairs: list[Pair]
    purchases: list[list[int]]


class _Batch(NamedTuple):
    model: Model
    semirings: tuple[Semiring, Semiring]
    within: Any
    states: bytearray
    ranges: Ranges
    seed: str
    size: int
    deadline: Deadline


def _revalued(
    model: Model, semirings: tuple[Semiring, Semiring], changes: Iterable[tuple[int, Any]]
) -> Model:
    values = list(model.values)
    for step, value in changes:
        values[step] = {**(values[step] or {}), semirings[model.types[step]].attribute: value}
    return model._replace(values=values)


def _solve_batch(batch: _Batch) -> list[_Sample]:
    import random

    draw, samples = random.Random(batch.seed).random, []
    spans = [
        (step, float(low), float(high)) for step, (low, high) in batch.ranges.items() if low != high
    ]
    for _ in range(batch.size):
        check_cancelled()
        model = _revalued(
            batch.model,
            batch.semirings,
            [(step, min(low + (high - low) * draw(), high)) for step, low, high in spans],
        )
        problem = problem_with(
            model, Question(*batch.semirings, within=batch.within), batch.states[:]
        )
        solved = exact_solution(problem, batch.deadline, threads=1)
        samples.append(_Sample(solved.pairs(), [solved.purchase(i) for i in range(len(solved))]))
    return samples


def _scaled(value: Any, spread: Any, sign: int) -> Any:
    """Work on paper, so that 10% off 70 is 63 and not 63.00000000000001."""
    (a, b), (c, d) = ratio(value), ratio(spread)
    numerator, denominator = a * (d + sign * c), b * d
    return numerator // denominator if numerator % denominator == 0 else numerator / denominator


def _range(model: Model, step: int, semiring: Semiring, wish: Any) -> tuple[Any, Any]:
    value, wish = (model.values[step] or {}).get(semiring.attribute), plain(wish)
    if isinstance(wish, int | float) and not isinstance(wish, bool) and 0 <= wish <= 1:
        if value == math.inf:
            return value, value
        high = _scaled(value, wish, 1)
        return _scaled(value, wish, -1), min(high, 1) if semiring._falls else high
    if not isinstance(wish, Iterable) or isinstance(wish, str) or len(ends := list(wish)) != 2:
        raise ModelError(
            f"{model.title(step)} has the range {quote(wish)}. Give a spread from 0 to 1, or (low, high)."
        )
    low, high = (
        checked_value(semiring, end, f"the range of {quote(model.names[step])}") for end in ends
    )
    if low > high or (high == math.inf and low != high):
        raise ModelError(
            f"{model.title(step)} has the range {quote(wish)}. It must be finite, with the low end first."
        )
    return low, high


def _read_ranges(
    model: Model, semirings: tuple[Semiring, Semiring], states: bytearray, ranges: Any
) -> Ranges:
    wishes = dict(ranges) if isinstance(ranges, Mapping) else {OTHERS: ranges}
    by_step = {}
    if (OTHERS in wishes and model.number(OTHERS) is None) or not isinstance(ranges, Mapping):
        by_step = dict.fromkeys((*model.steps[ATTACK], *model.steps[DEFENSE]), wishes.pop(OTHERS))
    by_step |= {model.step(name, where="in ranges, "): wish for name, wish in wishes.items()}
    return {
        s: _range(model, s, semirings[model.types[s]], by_step[s])
        for s in sorted(by_step)
        if not states[s]
    }


class Spread(NamedTuple):
    nominal: Result
    best: Result
    worst: Result
    samples: list[_Sample]


def _solve_batches(batches: list[_Batch], executor: Any, progress: bool | None) -> list[_Sample]:
    samples = []
    while executor is None and batches and not progress:
        start, batch = time.perf_counter(), batches.pop(0)
        samples += _solve_batch(batch)
        if (
            time.perf_counter() - start > WORTH_THREADS * batch.size
            or len(batches) * (time.perf_counter() - start) > 5
        ):
            break
    for result in (
        run_jobs(_solve_batch, batches, len(batches), executor, progress, True) if batches else ()
    ):
        samples += result
    return samples


def uncertainty(
    model: Model,
    question: Question,
    ranges: Any,
    samples: int,
    seed: int,
    executor: Any,
    progress: bool | None,
) -> Spread:
    deadline, problem = Deadline("uncertainty", question.timeout), problem_of(model, question)
    problem.review_values()
    semirings, states = (
        (problem.attacker, problem.defender),
        settled_states(model, question.deployed, question.excluded),
    )
    if not all(semiring._built_in for semiring in semirings):
        raise ModelError("uncertainty draws numbers from ranges, so it needs built-in semirings.")
    spans, samples = (
        _read_ranges(model, semirings, states, ranges),
        whole_number("samples", samples, 1),
    )

    def extreme(best: bool) -> Result:
        # The defender gains from high costs for the attacker and low ones for itself.
        ends = [
            (
                s,
                span[best ^ (model.types[s] == DEFENSE) ^ semirings[model.types[s]]._falls],
            )
            for s, span in spans.items()
        ]
        return exact_result(_revalued(model, semirings, ends), question, deadline)

    size = max(1, NODES_PER_BATCH // model.size)  # fixed by the model, so the draws are too
    batches = [
        _Batch(
            model,
            semirings,
            question.within,
            states,
            spans,
            f"{seed} {at}",
            min(size, samples - at),
            deadline,
        )
        for at in range(0, samples, size)
    ]
    nominal = exact_result(model, question, deadline)
    return Spread(
        nominal, extreme(True), extreme(False), _solve_batches(batches, executor, progress)
    )
