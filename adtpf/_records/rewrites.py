"""New models from old."""

from __future__ import annotations

from .checks import number_or_not
from .draft import (
    ATTACK,
    ATTRIBUTES,
    DEFENSE,
    RISK_ATTRIBUTES,
    Draft,
    Namer,
    Values,
    paused_collector,
)
from .errors import ModelError
from .model import Model, checked_model
from .nodes import plain_values


def _empty_like(model: Model) -> Draft:
    draft = Draft(model.origin)
    draft.domains, draft.cycles = model.domains, model.cyclic
    return draft


def unshared(model: Model) -> Model:
    model.check_unfolded_size("unshared()")
    draft, namer = _empty_like(model), Namer(set(model.names))
    seen, built, pending = bytearray(model.size), list[int](), [model.size - 1]
    with paused_collector():
        while pending:
            n = pending.pop()
            if n >= 0:
                pending += [~n, *reversed(model.children_of(n))]
                continue
            n = ~n
            begin = len(built) - len(model.children_of(n))
            name = namer.fresh(model.names[n]) if seen[n] else model.names[n]
            copy = draft.add(name, model.types[n], built[begin:], model.values[n])
            built[begin:] = [copy]
            if n in model.extras:
                draft.extras[copy] = dict(model.extras[n])
            seen[n] = True
        draft.root = built[0]
        return checked_model(draft)


def subtree(model: Model, top: int) -> Model:
    below, pending = {top}, [top]
    while pending:
        fresh = set(model.children_of(pending.pop())) - below
        below |= fresh
        pending += fresh
    draft, copies = _empty_like(model), {node: n for n, node in enumerate(sorted(below))}
    for node, copy in copies.items():
        children = [copies[child] for child in model.children_of(node)]
        draft.add(model.names[node], model.types[node], children, model.values[node])
        if node in model.extras:
            draft.extras[copy] = model.extras[node]
    draft.root = copies[top]
    return checked_model(draft)


def with_defaults(model: Model, defaults: Values) -> Model:
    """Steps get each of these values that they lack."""
    defaults = plain_values(defaults)
    for attribute, value in defaults.items():
        if attribute in ATTRIBUTES + RISK_ATTRIBUTES and (
            problem := number_or_not(attribute, value)
        ):
            raise ModelError(f"the default {problem}")
    values = list(model.values)
    for step in (*model.steps[ATTACK], *model.steps[DEFENSE]):
        if not (own := values[step] or {}).keys() >= defaults.keys():
            values[step] = own | defaults | own
    return model._replace(values=values)
