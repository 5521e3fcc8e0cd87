"""MITRE ATT&CK's STIX bundles: what groups, campaigns and software do, and the mitigations."""

from __future__ import annotations

import re
from typing import Any

from .._records.draft import AND, ATTACK, OR, Controls, Draft, Guard
from .._records.errors import ModelError, listing, quote
from .attack_graph import AttackGraph, Key, find_named, well_formed
from .format import Format, Source
from .labelled import label_of

ACTORS = ("intrusion-set", "campaign", "malware", "tool")
WHAT = "an ATT&CK bundle"


def _id(item: Any) -> str:
    references = item.get("external_references", ())
    ids = (r.get("external_id") for r in references if r.get("source_name", "").startswith("mitre"))
    return str(next(filter(None, ids), ""))


def _name(item: Any) -> str:
    return label_of(f"{_id(item)} {item['name']}")


class _Bundle:
    """Less what is revoked or deprecated."""

    def __init__(self, document: Any) -> None:
        self.objects = {
            item["id"]: item
            for item in document["objects"]
            if not item.get("revoked") and not item.get("x_mitre_deprecated")
        }
        for kind in {item["type"] for item in self.objects.values()}:
            if not re.fullmatch("[a-z0-9-]+", kind):  # or its objects would be passed over
                raise ValueError(f"STIX allows no type {quote(kind)}")

    def of_type(self, *types: str) -> list[Any]:
        return [item for item in self.objects.values() if item["type"] in types]

    def techniques(self, relation: str) -> dict[str, list[Any]]:
        """Return the techniques that each object uses, or mitigates, in order of their ids."""
        found: dict[str, dict[str, Any]] = {}
        for link in self.of_type("relationship"):
            target = self.objects.get(link["target_ref"], {})
            if link["relationship_type"] == relation and target.get("type") == "attack-pattern":
                found.setdefault(link["source_ref"], {})[_name(target)] = target
        return {id: [by_name[name] for name in sorted(by_name)] for id, by_name in found.items()}

    def mitigations(self, file: str) -> Controls:
        mitigated = self.techniques("mitigates")
        guards = [
            Guard(_name(item), _id(technique) or _name(technique))
            for item in sorted(self.of_type("course-of-action"), key=_name)
            for technique in mitigated.get(item["id"], ())
        ]
        return Controls(file, {guard.control: {} for guard in guards}, guards)

    def tactics(self) -> dict[str, str]:
        """Return each tactic's name by its short name, in the order of an attack."""
        order = [
            ref
            for matrix in self.of_type("x-mitre-matrix")
            for ref in matrix.get("tactic_refs", ())
        ]
        tactics = [self.objects[id] for id in order if id in self.objects] + self.of_type(
            "x-mitre-tactic"
        )
        return {tactic["x_mitre_shortname"]: label_of(tactic["name"]) for tactic in tactics}


def mitigations(document: Any, file: str) -> Controls:
    with well_formed(file, WHAT):
        return _Bundle(document).mitigations(file)


def _chosen(bundle: _Bundle, goal: Any, file: str) -> list[Any]:
    """A name or an id outranks another's alias."""
    names: dict[str, list[Key]] = {}
    aliases: dict[str, list[Key]] = {}
    for actor in bundle.of_type(*ACTORS):
        for name in filter(None, {actor["name"], _id(actor), _name(actor)}):
            names.setdefault(name, []).append(actor["id"])
        for alias in (*actor.get("aliases", ()), *actor.get("x_mitre_aliases", ())):
            aliases.setdefault(alias, []).append(actor["id"])
    return [bundle.objects[id] for id in find_named(goal, aliases | names, "goal", file)]


def _add_actor(
    graph: AttackGraph, actor: Any, techniques: list[Any], tactics: dict[str, str]
) -> Key:
    phases: dict[str, list[Key]] = {short: [] for short in tactics}
    for technique in techniques:
        if (key := technique["id"]) not in graph.nodes:
            graph.add(key, _name(technique), ATTACK, (), {"technique": _id(technique)})
            graph.call(key, _name(technique), _id(technique), technique["name"])
        for phase in technique["kill_chain_phases"]:
            phases.setdefault(phase["phase_name"], []).append(key)
    name = label_of(actor["name"])
    needs = [
        graph.add(
            (actor["id"], short),
            f"{name}: {tactics.get(short, short)}",
            OR,
            ways,
            label=tactics.get(short, short),
        )
        for short, ways in phases.items()
        if ways
    ]
    return graph.add(actor["id"], name, AND, needs)


def read(source: Source) -> Draft:
    file, goal, graph = source.file, source.options.goal, AttackGraph(source.file)
    with well_formed(file, WHAT):
        bundle = _Bundle(source.document)
        used, tactics = bundle.techniques("uses"), bundle.tactics()
        if goal is None:
            actors = [group for group in bundle.of_type("intrusion-set") if group["id"] in used]
        elif idle := [a["name"] for a in _chosen(bundle, goal, file) if a["id"] not in used]:
            others = [actor["name"] for actor in bundle.of_type(*ACTORS) if actor["id"] in used]
            raise ModelError(
                f"{file}: the bundle has no technique for {quote(idle[0])}. It has some for {listing(others, 8)}."
            )
        else:
            actors = _chosen(bundle, goal, file)
        goals = [_add_actor(graph, actor, used[actor["id"]], tactics) for actor in actors]
        controls = bundle.mitigations(file)
    if source.options.entry is not None:
        graph.enter(graph.find(source.options.entry, "entry"))
    draft = graph.draft(goals, "None of its techniques belongs to a tactic.")
    draft.controls = controls
    return draft


FORMAT = Format(
    "attck",
    "ATT&CK",
    (),
    lambda source: source.has_keys("objects", "type"),
    read,
    options=("goal", "entry"),
)
