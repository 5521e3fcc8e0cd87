"""Which steps the names and patterns in an argument mean."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._records.draft import DEFENSE
from .._records.errors import ModelError, listing, quote, suggestion
from .._records.model import Model
from .._records.nodes import Node
from .._records.patterns import matching
from .problem import BARRED, TAKEN, Names


def _find(model: Model, name: Any, kinds: tuple[int, ...], argument: str) -> dict[int, bool]:
    """Return the steps that a name or a pattern means, and whether each was named outright."""
    try:
        return {model.step(name, kinds, f"in {argument}, "): True}
    except ModelError:
        if not isinstance(name, str) or "*" not in name:
            raise
    steps = [(model.names[step], step) for kind in kinds for step in model.steps[kind]]
    folded = ((text.casefold(), step) for text, step in steps)
    if found := matching(name, steps) or matching(name.casefold(), folded):
        return dict.fromkeys(found, False)
    hint = suggestion(name.replace("*", ""), (text for text, _ in steps))
    raise ModelError(
        f"{model.origin.at()}in {argument}, the pattern {quote(name)} matches nothing.{hint}"
    )


def _find_each(
    model: Model, names: Names, kinds: tuple[int, ...], argument: str
) -> list[tuple[int, bool]]:
    if names is None:
        return []
    if not isinstance(names, Iterable | Node):
        raise ModelError(f"{argument} must be a list of names, not {quote(names)}.")
    steps, problems = list[tuple[int, bool]](), list[str]()
    for name in [names] if isinstance(names, str | Node) else names:
        try:
            steps += _find(model, name, kinds, argument).items()
        except ModelError as error:
            problems += error.problems
            if len(problems) >= 50:
                break
    if problems:
        raise ModelError(*problems)
    return steps


def find_steps(model: Model, names: Names, kinds: tuple[int, ...], argument: str) -> list[int]:
    """Return the steps with these names or patterns, or an error that lists every unknown one."""
    return [step for step, _ in _find_each(model, names, kinds, argument)]


def settled_states(model: Model, deployed: Names, excluded: Names) -> bytearray:
    """A defense that is named outright is an exception to the other list's patterns."""
    states = bytearray(model.size)
    if deployed is None and excluded is None:
        return states
    taken = set(_find_each(model, deployed, (DEFENSE,), "deployed"))
    barred = set(_find_each(model, excluded, (DEFENSE,), "excluded"))
    named = {step for step, outright in taken | barred if outright}
    if both := sorted(step for step, outright in taken & barred if outright or step not in named):
        raise ModelError(
            f"a defense cannot be both deployed and excluded: {listing(model.names_of(both))}."
        )
    for step, outright in sorted(taken | barred, key=lambda found: found[1]):
        states[step] = TAKEN if (step, outright) in taken else BARRED
    return states
