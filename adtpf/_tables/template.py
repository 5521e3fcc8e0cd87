"""A sheet of steps, ready for their values."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._records.draft import TYPES
from .._records.model import Model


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
    for step in (*model.steps[0], *model.steps[1]):
        values = model.values[step] or {}
        rows.append(
            [model.names[step], TYPES[model.types[step]], context[step], *map(values.get, columns)]
        )
    return rows
