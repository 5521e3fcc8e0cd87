"""New models from old."""

from __future__ import annotations

from .draft import Draft, Namer, paused_collector
from .model import Model, checked_model


def _empty_like(model: Model) -> Draft:
    draft = Draft(model.origin)
    draft.domains = model.domains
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
    draft, copies = _empty_like(model), dict[int, int]()
    for node in sorted(below):
        children = [copies[child] for child in model.children_of(node)]
        copies[node] = draft.add(model.names[node], model.types[node], children, model.values[node])
        if node in model.extras:
            draft.extras[copies[node]] = model.extras[node]
    draft.root = copies[top]
    return checked_model(draft)
