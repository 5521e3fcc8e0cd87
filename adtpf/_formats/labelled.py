"""ADTool's view of a model, which its XML and its terms share.

There a step is known by its actor and its label, and other labels may repeat. Here every node has
a name of its own, so reading makes names from labels, and writing makes labels from names.
"""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import Any

from .._records.draft import AND, INH, TYPES, Draft, Namer
from .._records.errors import ModelError, listing, quote, warn
from .._records.model import Model
from .._text.files import MOST_DEPTH
from .._text.xml_text import ILLEGAL


class Assembler:
    """Adds nodes to a draft, each equal one once, and names them at the end."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.steps: tuple[dict[str, int], dict[str, int]] = ({}, {})
        self.gates: dict[tuple[Any, ...], int] = {}

    def step(self, actor: int, label: str) -> int:
        node = self.steps[actor].get(label)
        if node is None:
            node = self.steps[actor][label] = self.draft.add(label, actor, [], {})
        return node

    def gate(self, kind: int, label: str, children: list[int], *marks: object) -> int:
        key = (kind, label, *marks, *children)
        node = self.gates.get(key)
        if node is None:
            node = self.gates[key] = self.draft.add(label, kind, children)
        return node

    def finish(self, root: int) -> None:
        """Steps keep their labels as names before gates do, and attacks before defenses."""
        draft, (attacks, defenses) = self.draft, self.steps
        names, extras = draft.names, draft.extras
        draft.root = root
        namer, used = Namer(set(names)), {*attacks, *defenses}
        for label in [label for label in defenses if label in attacks]:
            names[defenses[label]] = namer.fresh(f"{label} (defense)")
            draft.note(defenses[label], "label", label)
        for node in self.gates.values():
            label = names[node]
            if label and label not in used:
                used.add(label)
                continue
            if draft.types[node] == INH:
                wish = (
                    names[draft.children[draft.first[node]]].removesuffix(" (countered)")[:200]
                    + " (countered)"
                )
            else:
                wish = label or TYPES[draft.types[node]].upper()
            names[node] = namer.fresh(wish)
            extras.setdefault(node, {})["label"] = label
        self.warn_of_look_alikes()

    def warn_of_look_alikes(self) -> None:
        """A leaf under the label of a gate often means "as above", and is not read so."""
        draft = self.draft
        for (_, label, *_), gate in self.gates.items():
            if label not in self.steps[0] and label not in self.steps[1]:
                continue
            below = gate
            while draft.types[below] >= AND:
                below = draft.children[draft.first[below]]
            if (step := self.steps[draft.types[below]].get(label)) is not None:
                warn(
                    f"{draft.origin.at(draft.names[step])}{quote(label)} is a step here and a gate "
                    "elsewhere, and these are read as two nodes. To mean the gate, repeat its children."
                )


def label_of(text: str) -> str:
    """Labels that look alike must be one step: runs of white space are one, and so are accents."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


def _clean(text: str) -> str:
    return label_of(ILLEGAL.sub("\ufffd", text)) or "_"


def labels_for(model: Model, format: str, spell: Callable[[str], str] = str) -> list[str]:
    """Return a label for each node, such that no two steps of one actor read back as one."""
    wishes, shown = list(model.names), []
    for node, extras in model.extras.items():
        label = extras.get("label")
        if label and wishes[node].startswith(label):
            wishes[node] = label
        elif label:
            shown.append(wishes[node])
    labels, changed = [spell(_clean(wish)) for wish in wishes], []
    for steps in model.steps:
        counts = Counter(labels[step] for step in steps)
        namer = Namer({label for label, count in counts.items() if count == 1})
        for step in sorted(steps, key=lambda step: labels[step] != model.names[step]):
            if counts[labels[step]] > 1:
                labels[step] = namer.fresh(spell(_clean(model.names[step])))
            if labels[step] not in (wishes[step], model.names[step]):
                changed.append(model.names[step])
    if changed:
        warn(
            f"{format} cannot hold these names as they are, so they are changed: {listing(changed)}."
        )
    if shown:
        warn(
            f"{format} has one label for a node, so the display labels are left out: {listing(shown)}."
        )
    return labels


def check_writable(model: Model, format: str) -> None:
    model.check_unfolded_size(format)
    depths: list[int] = []
    for node in range(model.size):
        depths.append(1 + max(map(depths.__getitem__, model.children_of(node)), default=0))
    if depths[-1] > MOST_DEPTH:
        raise ModelError(
            f"the model is {depths[-1]:,} deep, and {format} is read only to {MOST_DEPTH:,}. Use JSON."
        )
