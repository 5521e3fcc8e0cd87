"""Attack Flow: the Builder's .afb file, or the STIX bundle that it publishes."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._records.draft import AND, ATTACK, FREE, OR, Draft
from .._records.errors import ModelError, listing, quote, warn
from .attack_graph import UNNAMED, AttackGraph, Key, technique_id, well_formed
from .format import Format, Source
from .labelled import label_of

BLOCKS = {"action": "action", "condition": "condition", "AND_operator": "AND", "OR_operator": "OR"}
STIX_LINKS = ("effect_refs", "on_true_refs", "on_false_refs")


class Block(NamedTuple):
    kind: str
    name: str
    technique: str | None
    starts: bool = False  # the flow says so, whatever leads to it


Flow = tuple[dict[str, Block], list[tuple[str, str]]]


def _block(kind: str, fields: dict[str, Any], technique: Any, starts: bool = False) -> Block:
    name = label_of(str(fields.get("name" if kind == "action" else "description") or ""))
    id = technique_id(technique)
    return Block(kind, name or id or (kind if kind.isupper() else kind.capitalize()), id, starts)


def _read_builder(document: Any, file: str) -> Flow:
    if not isinstance(document["schema"], str):
        raise ModelError(
            f"{file}: this is from an old Attack Flow Builder. Open and save it in version 3, or publish it as STIX."
        )
    objects = document["objects"]
    anchors = {latch: o["instance"] for o in objects for latch in o.get("latches", ())}
    owners = {anchor: o["instance"] for o in objects for anchor in o.get("anchors", {}).values()}
    blocks, links = {}, []
    for item in objects:
        if item["id"] == "dynamic_line":
            ends = [owners.get(anchors.get(item[end])) for end in ("source", "target")]
            links.append((ends[0] or "", ends[1] or ""))
        elif item["id"] in BLOCKS:
            fields = dict(item.get("properties") or ())
            technique = fields.get("technique_id") or dict(fields.get("ttp") or ()).get("technique")
            blocks[str(item["instance"])] = _block(BLOCKS[item["id"]], fields, technique)
    if loose := [blocks[a or b].name for a, b in links if not (a and b) and (a or b) in blocks]:
        warn(
            f"{file}: a line is attached at one end only, and is left out, at {listing(loose, 5)}."
        )
    return blocks, links


def _read_stix(document: Any, file: str) -> Flow:
    objects = document["objects"]
    starts = {ref for o in objects if o["type"] == "attack-flow" for ref in o.get("start_refs", ())}
    blocks, links, ids = {}, [], {o["id"] for o in objects}
    for item in objects:
        if item["type"] not in ("attack-action", "attack-condition", "attack-operator"):
            continue
        kind = item["operator"] if item["type"] == "attack-operator" else item["type"][7:]
        if kind not in BLOCKS.values():
            raise ModelError(f"{file}: {item['id']} has the operator {quote(kind)}, not AND or OR.")
        blocks[str(item["id"])] = _block(kind, item, item.get("technique_id"), item["id"] in starts)
        links += [(item["id"], ref) for field in STIX_LINKS for ref in item.get(field, ())]
    if unknown := [(a, b) for a, b in links if b not in ids]:
        raise ModelError(
            f"{file}: {unknown[0][0]} leads to {quote(unknown[0][1])}, which is not in the bundle."
        )
    return blocks, links


def _ends(blocks: dict[str, Block], before: dict[str, list[str]]) -> list[str]:
    """Return the actions that lead to no other."""
    actions = [id for id, block in blocks.items() if block.kind == "action"]
    leading, pending = set(), list(actions)
    while pending:
        id = pending.pop()
        fresh = [other for other in before[id] if other not in leading and other != id]
        leading.update(fresh)
        pending += [other for other in fresh if blocks[other].kind != "action"]
    return [id for id in actions if id not in leading]


def _graph(blocks: dict[str, Block], before: dict[str, list[str]], file: str) -> AttackGraph:
    graph = AttackGraph(file)
    for id, block in blocks.items():
        needs: list[Key] = [] if block.starts else [other for other in before[id] if other != id]
        if block.kind == "action":
            ways = [graph.any_of(id, block.name, needs)] if needs else []
            graph.add_step(
                id, block.name, ways, {"technique": block.technique} if block.technique else {}
            )
        elif not needs:
            graph.add(id, block.name, ATTACK, (), dict(FREE))
        else:
            label = None if block.kind == "condition" else UNNAMED
            graph.add(id, block.name, AND if block.kind == "AND" else OR, needs, label=label)
        if not block.kind.isupper():
            graph.call(id, block.name, block.technique)
    return graph


def read(source: Source) -> Draft:
    file, options = source.file, source.options
    with well_formed(file, "an Attack Flow"):
        reader = _read_builder if "schema" in source.document else _read_stix
        blocks, links = reader(source.document, file)
        before: dict[str, list[str]] = {id: [] for id in blocks}
        for first, then in dict.fromkeys(links):
            if first in blocks and then in blocks:
                before[then].append(first)
    graph = _graph(blocks, before, file)
    if options.entry is not None:
        graph.enter(graph.find(options.entry, "entry"))
    goals: list[Key] = list(_ends(blocks, before))
    if options.goal is not None:
        goals = graph.find(options.goal, "goal")
    elif len(goals) > 1:
        names = listing([blocks[str(goal)].name for goal in goals])
        warn(
            f"{file}: the attacker wins by any of the flow's {len(goals)} ends: {names}. Choose "
            "with goal=..., or --goal."
        )
    return graph.draft(goals, "Say where the flow begins with entry=..., or --entry.")


def recognises(source: Source) -> bool:
    if source.has_keys("objects", "schema"):
        return True
    objects = source.document["objects"] if source.has_keys("objects") else None
    return isinstance(objects, list) and any(
        isinstance(item, dict) and item.get("type") in ("attack-flow", "attack-action")
        for item in objects
    )


FORMAT = Format("attack-flow", "Attack Flow", (), recognises, read, options=("goal", "entry"))
