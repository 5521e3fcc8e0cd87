"""The front of a tree."""

from __future__ import annotations

import itertools
import math
import time
from array import array
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from .. import _core
from .._records.arguments import amount, plain
from .._records.draft import ATTACK, DEFENSE
from .._records.errors import (
    Error,
    InexactWarning,
    LimitError,
    MemoryLimitError,
    MissingDependencyError,
    ModelError,
    TimeLimitError,
    listing,
    plural,
    quote,
    suggestion,
    warn,
)
from .._records.model import Model
from .._records.result import Result
from .._records.semiring import Semiring
from . import machine
from .problem import Names, Problem, find_steps, settled_states
from .progress import Progress, Reporter
from .request import Request
from .solved import Solved

METHODS = {
    "auto": _core.METHOD_AUTO,
    "naive": _core.METHOD_NAIVE,
    "bottom_up": _core.METHOD_BOTTOM_UP,
    "bdd": _core.METHOD_BDD,
}
TECHNIQUES, COUNTERS, ENGINES = map(str.split, (_core.TECHNIQUES, _core.COUNTERS, _core.ENGINES))
STATUS_WORDS = {
    _core.STATUS_OK: "ok",
    _core.STATUS_TIMEOUT: "timeout",
    _core.STATUS_INTERRUPTED: "interrupted",
    _core.STATUS_MEMORY: "memory",
    _core.STATUS_TOO_MANY_POINTS: "memory",
}


class Switches(NamedTuple):
    """For tests and benchmarks: techniques to leave out, and faults to inject."""

    off: Iterable[str] = ()
    failing_allocation: int = 0
    failing_check: int = 0


class Question(NamedTuple):
    """The arguments of `pareto_front`, as they were given."""

    attacker: str | Semiring = "cost"
    defender: str | Semiring = "cost"
    method: str = "auto"
    budget: Any = None
    deployed: Names = None
    excluded: Names = None
    timeout: float | None = None
    memory_limit: int | None = None
    threads: int | None = None
    progress: bool | Callable[[Progress], object] | None = None
    order: Names = None
    switches: Switches = Switches()


def problem_of(model: Model, question: Question) -> Problem:
    states = settled_states(model, question.deployed, question.excluded)
    return Problem(model, question.attacker, question.defender, states)


def _request(problem: Problem, question: Question, seconds: float, progress: Any) -> Request:
    (memory, threads), switches = machine.defaults(), question.switches
    return problem.request(
        method=METHODS[question.method],
        budget=problem.limit(question.budget),
        order=_packed_order(problem, question.method, question.order),
        timeout=seconds,
        memory_limit=int(amount("memory_limit", question.memory_limit, memory, 1)),
        threads=int(min(amount("threads", question.threads, threads, 1), 1024)),
        progress=progress,
        off=sum(1 << TECHNIQUES.index(technique) for technique in set(switches.off)),
        failing_allocation=switches.failing_allocation,
        failing_check=switches.failing_check,
    )


def solve(model: Model, question: Question, quiet: bool = False) -> Result:
    """After Ctrl-C, what was found is the `result` attribute of the KeyboardInterrupt."""
    start, method = time.perf_counter(), question.method
    if not isinstance(method, str) or method not in METHODS:
        raise ModelError(
            f"there is no method {quote(method)}; they are {listing(list(METHODS))}.{suggestion(method, METHODS)}"
        )
    problem = problem_of(model, question)
    if method == "bottom_up":
        _refuse_shared(model)
    if not quiet:
        problem.warn_of_unread_values()
    seconds = amount("timeout", question.timeout, math.inf, 0)
    with Reporter(problem, question.progress) as reporter:
        request = _request(problem, question, seconds - (time.perf_counter() - start), reporter)
        solution = _core.pareto_front(request)
    status, interruption = solution.outcome()
    exact = status == _core.STATUS_OK
    trivial = [(problem.defender.empty, problem.attacker.impossible)]
    result = Result(
        model=model,
        attacker=problem.attacker,
        defender=problem.defender,
        points=Solved(problem, solution),
        exact=exact,
        stats=_stats(solution, method, status, time.perf_counter() - start),
        bound=[] if exact else problem.pairs(solution.bound()) or trivial,
        budget=plain(question.budget),
        deployed=problem.deployed(),
    )
    if interruption is not None:
        if method == "auto" and isinstance(interruption, KeyboardInterrupt):
            vars(interruption)["result"] = result
        raise interruption
    if callable(question.progress):
        question.progress(Progress(result.stats["seconds"]["total"], result.size, result.gap))
    if exact:
        return result
    error = _failure(status, method, seconds, request.memory_limit)
    if method != "auto" or (question.timeout is None and question.memory_limit is None):
        raise error
    cause = result.stats["stopped"] = str(error).partition(". ")[0]
    if not quiet:
        gap = "" if result.gap is None else f", with a gap of {result.gap:.1%}"
        found = plural(result.size, "real point")
        warn(f"{cause}, so the front is not exact: {found}{gap}.", InexactWarning)
    return result


class Deadline:
    """One timeout for all the solves of a study."""

    def __init__(self, study: str, timeout: float | None) -> None:
        self.study, self.seconds = study, amount("timeout", timeout, math.inf, 0)
        self.end = time.time() + self.seconds  # a clock that other processes share

    def passed(self) -> TimeLimitError:
        return TimeLimitError(f"{self.study} reached its timeout of {self.seconds:g} s.")

    def left(self) -> float:
        if (seconds := self.end - time.time()) <= 0:
            raise self.passed()
        return seconds


def exact_solution(problem: Problem, deadline: Deadline, **fields: Any) -> Solved:
    """Solve with no ceremony, for studies that solve many times. `fields` are those of a request."""
    request = problem.request(timeout=deadline.left(), **fields)
    solution = _core.pareto_front(request)
    status, interruption = solution.outcome()
    if status == _core.STATUS_TIMEOUT:
        raise deadline.passed()
    if status != _core.STATUS_OK:
        raise interruption or _failure(status, "auto", math.inf, request.memory_limit)
    return Solved(problem, solution)


def exact_result(model: Model, question: Question, deadline: Deadline) -> Result:
    seconds = deadline.left()
    question = question._replace(timeout=None if seconds == math.inf else seconds)
    result = solve(model, question, quiet=True)
    if result.stats["status"] == "timeout":
        raise deadline.passed()
    if result.stats["status"] == "memory":
        raise MemoryLimitError(f"{result.stats['stopped']}.")
    return result


def _refuse_shared(model: Model) -> None:
    model.refuse_cycles('method "bottom_up"')
    if shared := model.shared:
        raise ModelError(
            f'{model.origin.at(shared[0])}method "bottom_up" is for trees, and would count shared '
            f'nodes more than once: {listing(shared)}. Use "auto", or solve tree.unshared().'
        )


def _packed_order(problem: Problem, method: str, order: Names) -> bytes:
    if order is None:
        return b""
    if method != "bdd":
        raise ModelError(f'order is for method "bdd", not {quote(method)}.')
    model = problem.model
    steps = find_steps(model, order, (ATTACK, DEFENSE), "order")
    listed = set(steps)
    if len(listed) < len(steps):
        raise ModelError("order must name each step once, and names one twice.")
    absent = [step for side in model.steps for step in side if step not in listed]
    if wanted := [step for step in absent if not problem.states[step]]:
        raise ModelError(
            f"order must name every step, and leaves out {listing(model.names_of(wanted))}."
        )
    for step, following in itertools.pairwise(steps):
        if model.types[step] < model.types[following]:
            raise ModelError(
                "order must have every defense before every attack, as the defender moves first, but "
                f"{quote(model.names[step])} is before {quote(model.names[following])}."
            )
    return array("I", steps + absent).tobytes()


def _stats(solution: _core.Solution, method: str, status: int, total: float) -> dict[str, Any]:
    counts, seconds, peak = solution.stats()
    spent = {name: s for name, s in zip(ENGINES, array("d", seconds), strict=True) if s}
    return {
        "method": method,
        "status": STATUS_WORDS.get(status, "error"),
        "engines": list(spent),
        "counts": {name: n for name, n in zip(COUNTERS, array("Q", counts), strict=True) if n},
        "seconds": spent | {"total": total},
        "peak_memory": peak,
    }


def _failure(status: int, method: str, timeout: float, memory: int) -> Exception:
    advice = (
        "Set a budget, round the values, or pass timeout=... for an approximate front."
        if method == "auto"
        else 'Try method="auto", or set a budget.'
    )
    if status == _core.STATUS_TIMEOUT:
        return TimeLimitError(f'method "{method}" reached its timeout of {timeout:g} s. {advice}')
    if status == _core.STATUS_TOO_MANY_POINTS:
        return MemoryLimitError(
            f"a front grew past {_core.MOST_POINTS:,} points, which is the limit. {advice}"
        )
    if status == _core.STATUS_TOO_MANY_STEPS:
        return LimitError(
            f'method "naive" tries every set of steps, and takes at most {_core.NAIVE_MOST_STEPS}. Use method="auto".'
        )
    if status == _core.STATUS_BUDDY_IN_USE:
        return Error(
            'method "bdd" needs BuDDy to itself, and another library in this process is using it. '
            'Solve in a process of its own, or use method="auto".'
        )
    if status == _core.STATUS_NO_BUDDY:
        return MissingDependencyError(
            'method "bdd" needs BuDDy, and adtpf was built without it. Install it (on Debian or Ubuntu: '
            "apt-get install libbdd-dev), then rebuild from adtpf's source folder: "
            'python -m pip install --force-reinstall --no-deps --no-cache-dir .  Or use method="auto".'
        )
    return MemoryLimitError(
        f'method "{method}" reached its memory limit of {memory / 2**20:,.1f} MiB. {advice}'
    )
