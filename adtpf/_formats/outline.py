"""Outlines: an indented list, with a line for each node."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any

from .._records.draft import AND, ATTACK, DEFENSE, INH, OR, Draft, Namer, Origin, Values
from .._records.errors import ModelError, listing, quote, warn
from .._records.model import Model
from .._text.files import extension_of
from .._text.numbers import write_number
from .format import Format, Source
from .outline_lines import Line, read_line, read_lines, split_lines

EXTENSIONS = ("md", "markdown")
MOST_DEPTH = 2000

Key = tuple[int, str]  # an actor and a label


class _Entry:
    """All that the lines with one label say."""

    def __init__(self, line: Line) -> None:
        self.line, self.values = line, Values()
        self.kind, self.children = OR, list[Key]()


def _entries(lines: list[Line], parents: list[int], file: str) -> dict[Key, _Entry]:
    keys, below = list[Key](), [list[Key]() for _ in lines]
    for line, parent in zip(lines, parents, strict=True):
        if parent < 0 and keys:
            raise ModelError(
                f"{file}, line {line.number}: {quote(line.label)} is a second goal, beside "
                f"{quote(lines[0].label)}. Indent it, or put one goal above them all."
            )
        actor = line.actor if line.actor is not None else keys[parent][0] if keys else ATTACK
        keys.append(
            (actor, line.label or f"{'AND' if line.kind == AND else 'OR'} of line {line.number}")
        )
        below[parent] += [keys[-1]] * (parent >= 0)
    entries: dict[Key, _Entry] = {}
    for line, key, children in zip(lines, keys, below, strict=True):
        at, entry = f"{file}, line {line.number}: ", entries.setdefault(key, _Entry(line))
        if line.kind is not None and not any(actor == key[0] for actor, _ in children):
            raise ModelError(
                f"{at}{quote(line.label)} is marked as a gate and has no children, which is ambiguous. "
                "Put the mark on the line above the steps that it joins."
            )
        if line.kind == AND and len(children) == 1 and children[0][1].endswith((".", ":")):
            warn(
                f"{at}all that is below {quote(line.label)} is under {quote(children[0][1])}, so the "
                "AND joins nothing. If that line is only a remark, remove it."
            )
        if not line.label and line.kind is None:
            raise ModelError(f"{at}the line has no label.")
        for attribute, value in line.values.items():
            if entry.values.setdefault(attribute, value) != value:
                raise ModelError(
                    f"{at}{quote(key[1])} has {attribute} {value} here, and "
                    f"{entry.values[attribute]} above. One label is one node."
                )
        if (
            children
            and entry.children
            and (set(children), line.kind or entry.kind) != (set(entry.children), entry.kind)
        ):
            raise ModelError(
                f"{at}{quote(key[1])} has other children here than on line {entry.line.number}. One label is "
                "one node, so list them once, or rename one."
            )
        if children and not entry.children:
            entry.line, entry.kind, entry.children = line, line.kind or OR, children
    return entries


def read(source: Source) -> Draft:
    lines, parents = read_lines(source.text, source.file)
    if not lines:
        raise ModelError(f"{source.file}, line 1: the outline has no lines.")
    entries, places = _entries(lines, parents, source.file), dict[str, int]()
    draft, namer = (
        Draft(Origin(source.file, lambda: places)),
        Namer({label for _, label in entries}),
    )
    tops, count = {}, 0

    def parts(key: Key) -> tuple[list[Key], list[Key], bool]:
        """A line with one child of its own and a counter is just the INH."""
        own = [child for child in entries[key].children if child[0] == key[0]]
        counters = [child for child in entries[key].children if child[0] != key[0]]
        return own, counters, len(own) == 1 and bool(counters)

    def add(name: str, kind: int, children: list[int], values: Values | None, label: str) -> int:
        node = draft.add(name, kind, children, values)
        if label != name:
            draft.note(node, "label", label)
        return node

    for key in entries:
        _, counters, direct = parts(key)
        count += (not direct) + (len(counters) > 1) + bool(counters)
        tops[key] = count - 1
    for (actor, label), entry in entries.items():
        own, counters, direct = parts((actor, label))
        name = (
            namer.fresh(f"{label} (defense)")
            if actor == DEFENSE and (ATTACK, label) in entries
            else label
        )
        places[name], values = entry.line.number, (entry.values or None) if own else entry.values
        node = (
            tops[own[0]]
            if direct
            else add(name, entry.kind if own else actor, [tops[k] for k in own], values, label)
        )
        triggers = [tops[key] for key in counters]
        if len(triggers) > 1:
            triggers = [add(namer.fresh(f"{name} (counters)"), OR, triggers, None, "")]
        if direct:
            add(name, INH, [node, *triggers], values, label)
        elif triggers:
            places[outer := namer.fresh(f"{name} (countered)")] = entry.line.number
            add(outer, INH, [node, *triggers], None, "")
    draft.root, draft.cycle_hint = (
        next(iter(tops.values())),
        "A line cannot be under itself: rename one.",
    )
    return draft


def _quoted(text: str) -> str:
    return (
        json.dumps(text, ensure_ascii=not text.isprintable())
        .replace("{", "\\u007b")
        .replace("}", "\\u007d")
    )


def _spelt(label: str) -> str:
    try:
        rests = [rest for *_, rest in split_lines(label)]
        plain = rests == [label] and read_line(0, label) == Line(0, label, None, None, {})
    except ValueError:
        plain = False
    return (
        label
        if plain and label.isprintable() and not label[0].isdigit() and not {*'{}"*`'} & {*label}
        else _quoted(label)
    )


def _is_writable(value: Any) -> bool:
    return isinstance(value, str) or (
        hasattr(value, "as_integer_ratio") and not isinstance(value, bool)
    )


def _setting(name: str, value: Any) -> str:
    spelt = name if name.isidentifier() and name.islower() else _quoted(name)
    return f"{spelt}={_quoted(value) if isinstance(value, str) else write_number(value)}"


def _values_text(values: Values) -> str:
    settings = [_setting(name, value) for name, value in values.items() if _is_writable(value)]
    return f" {{{', '.join(settings)}}}" if settings else ""


def _line_of(model: Model, top: int, uses: Counter[int]) -> tuple[int, list[int]]:
    """Return the node that a line is about, and the lines below it. Unnamed wiring gets none."""

    def is_wiring(node: int, kind: int) -> bool:
        return model.types[node] == kind and not model.label(node) and not model.values[node]

    node, counters = top, list[int]()
    while is_wiring(node, INH) and uses[model.children_of(node)[0]] == 1:
        node, trigger = model.children_of(node)
        counters.insert(0, trigger)
    own = list(model.children_of(node))
    counters = [own.pop(), *counters] if model.types[node] == INH else counters
    return node, own + [
        c
        for t in counters
        for c in (model.children_of(t) if is_wiring(t, OR) and uses[t] == 1 else [t])
    ]


def write(model: Model) -> str:
    model.refuse_cycles("An outline")
    lost = [
        name
        for node, name in enumerate(model.names)
        if model.extras.get(node, {}).keys() - {"label"}
        or not all(map(_is_writable, (model.values[node] or {}).values()))
    ]
    if lost:
        warn(
            "an outline holds only numbers and text as values, and no comments or sequences, "
            f"so these lose some: {listing(lost)}."
        )
    uses, lines, seen, pending = (
        Counter(model.children),
        [],
        set[int](),
        [(model.size - 1, 0, ATTACK)],
    )
    while pending:
        top, depth, above = pending.pop()
        if depth > MOST_DEPTH:
            raise ModelError(
                f"the model is more than {MOST_DEPTH:,} deep, which is too deep for an outline. Use JSON."
            )
        (node, children), actor = _line_of(model, top, uses), model.defends[top]
        line = (
            "  " * depth
            + "- " * bool(depth)
            + ("Attack: ", "Defense: ")[actor] * (actor != above)
            + _spelt(model.names[node])
        )
        if top not in seen:
            line += " [AND]" * (model.types[node] == AND) + _values_text(model.values[node] or {})
            pending += [(child, depth + 1, actor) for child in reversed(children)]
        seen.add(top)
        lines.append(line)
    return "\n".join(lines) + "\n"


def is_named_so(source: Source) -> bool:
    return extension_of(source.file) in ("outline", *EXTENSIONS)


def recognises(source: Source) -> bool:
    """Its lines are not all at one depth."""
    if (
        source.top_element is not None
        or source.is_json
        or extension_of(source.file) in ("json", "xml")
        or source.head.startswith(("digraph", "flowchart"))
    ):
        return False
    depths = {row[1:4] for row in split_lines(source.head[:5000])}
    return len(depths) > 1 and "\0" not in source.head


FORMAT = Format("outline", "outlines", EXTENSIONS, recognises, read, write)
