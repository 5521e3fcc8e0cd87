"""A Mermaid flowchart."""

from __future__ import annotations

import re

from .._records.draft import TYPES
from .._records.errors import warn
from .._records.model import Model
from .._text.style import COLORS, TINTS
from .drawings import edges_of, label_lines, warn_of_comments
from .format import Format

# Mermaid's renderer refuses a chart past these, unless its maxEdges and maxTextSize are raised.
MOST_EDGES, MOST_CHARACTERS = 500, 50_000
# It also takes any line with "direction LR" in it for a statement, even inside quotation marks.
SPECIAL = re.compile(r"[^\w ,]|_|(?<=direction) ")


def write(model: Model) -> str:
    warn_of_comments(model, "Mermaid")
    lines = ["flowchart TD"]
    for node in reversed(range(model.size)):
        label = (
            "<br>".join(
                SPECIAL.sub(lambda m: f"#{ord(m[0])};", line) for line in label_lines(model, node)
            )
            or " "
        )
        lines.append(
            f'  n{node}["{label}"]:::defense'
            if model.defends[node]
            else f'  n{node}(["{label}"]):::attack'
        )
    lines += [
        f"  n{node} {'-.-' if counter else '---'} n{child}"
        for node, child, counter in edges_of(model)
    ]
    lines += [
        f"  classDef {TYPES[actor]} fill:{TINTS[actor]},stroke:{COLORS[actor]},color:#222"
        for actor in (0, 1)
    ]
    text = "\n".join([*lines, ""])
    if len(model.children) > MOST_EDGES or len(text) > MOST_CHARACTERS:
        warn(
            f"Mermaid draws up to {MOST_EDGES} edges and {MOST_CHARACTERS:,} characters, and this chart "
            f"has {len(model.children):,} and {len(text):,}. Raise its maxEdges and maxTextSize, or use DOT."
        )
    return text


FORMAT = Format("mermaid", "Mermaid", ("mmd",), write=write)
