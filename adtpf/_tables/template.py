"""Sheets to fill in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._records.draft import AND, RISK_ATTRIBUTES, TYPES
from .._records.model import Model
from .guarding import protectable
from .writing import Choices


def value_rows(model: Model, attributes: Iterable[str]) -> list[list[Any]]:
    columns = list(
        dict.fromkeys(
            [*([attributes] if isinstance(attributes, str) else attributes), *model.attributes]
        )
    )
    context = [""] * model.size  # what each node's children are said to be under
    parents = model.parents()
    for node in reversed(range(model.size)):
        for child in model.children_of(node):
            if parents[child][0] == node:
                context[child] = model.label(node) or context[node]
                inhibited = model.children_of(node)[0]
                if model.defends[child] != model.defends[node] and not model.label(node):
                    context[child] = model.label(inhibited) or context[child]
    rows: list[list[Any]] = [["name", "actor", "parent", *columns]]
    gates = [
        node
        for node in (reversed(range(model.size)) if "impact" in columns else ())
        if model.types[node] >= AND
        and (model.values[node] or (model.label(node) and not model.defends[node]))
    ]
    for step in (*model.steps[0], *model.steps[1], *gates):
        values = model.values[step] or {}
        rows.append(
            [
                model.names[step],
                TYPES[model.defends[step]],
                context[step],
                *map(values.get, columns),
            ]
        )
    return rows


def control_rows(model: Model, attributes: Iterable[str]) -> tuple[list[list[Any]], Choices]:
    """Return an empty sheet of controls, and the names that can go in it."""
    columns = [attributes] if isinstance(attributes, str) else list(attributes)
    bypasses = [f"bypass {a}" for a in columns if a not in RISK_ATTRIBUTES]
    names: list[list[Any]] = [["can be protected", "kind", "technique"]]
    for node in reversed(protectable(model)):
        technique = (model.values[node] or {}).get("technique")
        names.append([model.names[node], "step" if model.types[node] < AND else "gate", technique])
    return [["control", "protects", *columns, *bypasses]], Choices("names", names, 1)
