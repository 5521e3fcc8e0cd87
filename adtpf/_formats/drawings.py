"""What DOT and Mermaid share. Names never become identifiers, only quoted text."""

from __future__ import annotations

from collections.abc import Iterator

from .._records.draft import AND, INH, TYPES
from .._records.errors import warn
from .._records.model import Model
from .._text.style import value_text
from .._text.xml_text import ILLEGAL

LONGEST_LABEL = 2000  # Graphviz refuses very long strings


def label_lines(model: Model, node: int) -> list[str]:
    lines = ILLEGAL.sub("\ufffd", model.label(node)[:LONGEST_LABEL]).splitlines()
    if model.types[node] >= AND:
        return [*lines, TYPES[model.types[node]].upper()]
    values = (model.values[node] or {}).items()
    return lines + [
        " ".join(ILLEGAL.sub("\ufffd", f"{name}: {value_text(value)}").split())
        for name, value in values
    ]


def edges_of(model: Model) -> Iterator[tuple[int, int, bool]]:
    for node in reversed(range(model.size)):
        for position, child in enumerate(model.children_of(node)):
            yield node, child, model.types[node] == INH and position == 1


def warn_of_comments(model: Model, format: str) -> None:
    if any(extras.get("comment") for extras in model.extras.values()):
        warn(f"{format} is for drawing, and leaves out the comments.")
