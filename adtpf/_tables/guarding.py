"""Puts controls into a model: each protected node X becomes INH(X, OR(its controls))."""

from __future__ import annotations

import re
from functools import cached_property

from .._records.draft import (
    AND,
    ATTACK,
    DEFENSE,
    INH,
    OR,
    Controls,
    Guard,
    Namer,
    Values,
    paused_collector,
)
from .._records.errors import ModelError, nearest, plural, quote, warn
from .._records.model import Model, checked_model
from .._records.patterns import matching
from .step_names import StepNames, folded

TECHNIQUE = re.compile(r"(?<![\w.])(?:AML\.)?T\d{4}(?:\.\d{3})?(?!\w|\.\d)")
MOST_HINTS = 100

Pairs = dict[int, dict[str, Values | None]]  # for each node its controls, each with its bypass


def _is_bypass(model: Model, node: int) -> bool:
    return model.names[node].startswith("Bypass ") and any(
        model.names[parent] == model.names[node][len("Bypass ") :]
        for parent in model.parents()[node]
    )


def protectable(model: Model) -> list[int]:
    """Return the attacker's nodes, less the gates and steps that only wire others together."""
    return [
        node
        for node in range(model.size)
        if not model.defends[node]
        and (model.label(node) or model.types[node] < AND)
        and not _is_bypass(model, node)
    ]


class Targets:
    """What the entries under `protects` mean."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.names = StepNames(model, [n for n in range(model.size) if not model.defends[n]])

    @cached_property
    def techniques(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for step in self.model.steps[ATTACK]:
            text = (
                f"{self.model.names[step]} {(self.model.values[step] or {}).get('technique', '')}"
            )
            for id in set(TECHNIQUE.findall(text)) if not _is_bypass(self.model, step) else ():
                found.setdefault(id, []).append(step)
        return found

    @cached_property
    def texts(self) -> list[tuple[str, int]]:
        named = [(folded(self.model.names[node]), node) for node in protectable(self.model)]
        return named + [
            (id.casefold(), step) for id, steps in self.techniques.items() for step in steps
        ]

    def find(self, guard: Guard) -> list[int]:
        entry = guard.protects
        if TECHNIQUE.fullmatch(entry.upper()):
            found = self.techniques.get(entry.upper(), [])
            return found or (self.names.find(entry) if guard.place else [])
        if not guard.place:  # a reader's own entry is a name, letter for letter
            node = self.model.number(entry)
            return [] if node is None else [node]
        found = self.names.find(entry)
        if len({self.model.label(node) for node in found}) > 1:
            choices = " or ".join(map(quote, self.model.names_of(found[:5])))
            raise ModelError(
                f"{guard.place}: {quote(entry)} could be {choices}. Say which, with its exact name."
            )
        return found or (matching(folded(entry), self.texts) if "*" in entry else [])

    def miss(self, guard: Guard, with_hint: bool) -> str:
        model, entry = self.model, guard.protects
        names = model.names_of(protectable(model)) if with_hint else ()
        close = nearest(entry.replace("*", ""), names, cutoff=0)
        hint = f" The nearest is {quote(close)}." if close else ""
        if model.number(entry) is not None:
            hint = f" That node is the defender's.{hint}"
        return f"{guard.place}: {quote(entry)} matches nothing that {quote(guard.control)} could protect.{hint}"


def _pairs(model: Model, controls: Controls, bypass: bool) -> Pairs:
    targets, pairs, misses = Targets(model), Pairs(), list[str]()
    for guard in controls.guards:
        nodes = targets.find(guard)
        if guard.place and not nodes:
            misses.append(targets.miss(guard, len(misses) < MOST_HINTS))
        for node in nodes:
            own = pairs.setdefault(node, {})
            old, new = (
                own.setdefault(guard.control, {} if bypass else None) or {},
                guard.bypass or {},
            )
            if clash := [
                attribute
                for attribute in new
                if old.get(attribute, new[attribute]) != new[attribute]
            ]:
                raise ModelError(
                    f"{guard.place}: bypassing {quote(guard.control)} at {quote(model.names[node])} has "
                    f"{clash[0]} {new[clash[0]]} here, and {old[clash[0]]} in an earlier row. Make them agree."
                )
            if new:
                own[guard.control] = old | new
    if misses:
        warn("\n".join(misses))
    elif controls.guards and not pairs:
        warn(
            f"{controls.title}: none of its {plural(len(controls.values), 'control')} protects "
            "anything in the model. They match by technique id."
        )
    return pairs


class _Builder:
    def __init__(self, model: Model, controls: Controls) -> None:
        self.model, self.controls, self.draft = model, controls, model.draft()
        self.namer, self.defenses = Namer(set(model.names)), dict[str, int]()
        self.in_model = StepNames(model, model.steps[DEFENSE])

    def gate(self, name: str, kind: int, children: list[int]) -> int:
        node = self.draft.add(self.namer.fresh(name), kind, children)
        self.draft.note(node, "label", "")
        return node

    def step(self, name: str, kind: int, values: Values, known: int | None) -> int:
        if known is None:
            return self.draft.add(self.namer.fresh(name), kind, [], dict(values))
        self.draft.values[known] = (self.draft.values[known] or {}) | values
        return known

    def defense(self, control: str) -> int:
        if control not in self.defenses:
            known = self.in_model.find(control)
            name = control if self.model.number(control) is None else f"{control} (control)"
            values = self.controls.values[control]
            self.defenses[control] = self.step(
                name, DEFENSE, values, known[0] if len(known) == 1 else None
            )
        return self.defenses[control]

    def trigger(self, node: int, control: str, bypass: Values | None) -> int:
        defense = self.defense(control)
        if bypass is None:
            return defense
        where = f"{control} at {self.model.names[node]}"
        known = self.model.number(f"Bypass {where}")
        known = known if known is not None and self.model.types[known] == ATTACK else None
        return self.gate(where, INH, [defense, self.step(f"Bypass {where}", ATTACK, bypass, known)])

    def protect(self, node: int, controls: dict[str, Values | None]) -> int:
        name = self.model.names[node]
        triggers = [self.trigger(node, *pair) for pair in controls.items()]
        trigger = (
            triggers[0] if len(triggers) == 1 else self.gate(f"{name} (controls)", OR, triggers)
        )
        return self.gate(f"{name} (protected)", INH, [node, trigger])


def guarded(model: Model, controls: Controls, bypass: bool) -> Model:
    with paused_collector():
        builder = _Builder(model, controls)
        draft, edges = builder.draft, len(model.children)
        outer = {
            node: builder.protect(node, own)
            for node, own in _pairs(model, controls, bypass).items()
        }
        for control in controls.values:
            if len(builder.in_model.find(control)) == 1:
                builder.defense(control)
        draft.children[:edges] = [outer.get(child, child) for child in model.children]
        draft.root = outer.get(draft.root, draft.root)
        return checked_model(draft)
