"""MulVAL's attack graphs: AttackGraph.xml, or VERTICES.CSV with ARCS.CSV beside it."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator

from .._records.draft import ATTACK, FREE, OR, Controls, Draft, Guard
from .._records.errors import ModelError, quote
from .._text import xml_text
from .._text.files import beside, decode, read_content
from .attack_graph import AttackGraph, Key
from .format import Format, Source
from .labelled import label_of

VERTEX = re.compile(r'(?m)^ *"?\d+"? *([,;\t]).*\1 *"?(?:OR|AND|LEAF)"? *(?:\1|\r?$)')
ARC = re.compile(r"\d+,\d+,-?1\s")
UNESCAPED = re.compile(r"(?m)^([ \t]*<fact>)((?:[^<\n]|<(?![/!]))*+)</fact>")
GIVEN = ("attackerLocated", "malicious")  # facts about the attacker, which no defender can remove

Row = tuple[str, list[str]]  # with its place


def _rows(text: str, file: str, width: int) -> Iterator[Row]:
    first = re.search(r'(?m)^ *"?\d+"? *([,;\t])', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=first[1] if first else ",", skipinitialspace=True
    )
    started = False
    try:
        for row in reader:
            cells, place = [cell.strip() for cell in row], f"{file}, line {reader.line_num}"
            if any(cells) and (started := started or cells[0].isdigit()):  # past any heading
                if len(cells) < width:
                    raise ModelError(
                        f"{place}: the row has {len(cells)} of {width} cells. Is the file cut off?"
                    )
                yield place, cells[:width]
    except csv.Error as error:
        raise ModelError(
            f"{file}, line {reader.line_num}: this is not valid CSV ({error})."
        ) from None


def _arcs_path(source: Source) -> str:
    if source.path is None:
        raise ModelError(
            f"{source.file}: MulVAL's vertices need ARCS.CSV beside them. Give their path, or use AttackGraph.xml."
        )
    folder, name = os.path.split(os.path.realpath(source.path))
    wanted = [name.lower().replace("vertices", "arcs"), "arcs.csv", "arcs.csv.gz"]
    found = {other.lower(): other for other in os.listdir(folder) if other != name}
    return beside(
        source.path, next((found[w] for w in wanted if w in found), "ARCS.CSV"), "the file of arcs"
    )


def _read_csv(source: Source) -> tuple[list[Row], list[Row]]:
    if ARC.match(source.head):
        raise ModelError(f"{source.file}: these are MulVAL's arcs. Load VERTICES.CSV, beside them.")
    vertices = list(_rows(source.text, source.file, 3))
    content, file = read_content(_arcs_path(source))
    return vertices, list(_rows(decode(content, file, source.encoding), file, 2))


def _escaped(fact: re.Match[str]) -> str:
    """MulVAL writes a fact into its XML as it is, on a line of its own."""
    text = re.sub(r"&(?!(?:amp|lt|gt|quot|apos|#\w{1,8});)", "&amp;", fact[2])
    return f"{fact[1]}{text.replace('<', '&lt;')}</fact>"


def _read_xml(source: Source) -> tuple[list[Row], list[Row]]:
    text = UNESCAPED.sub(_escaped, source.text)
    top = xml_text.parse(xml_text.prepared(text, source.file), source.file)
    vertices, arcs = (
        [
            (
                f"{source.file}, {tag} {number}",
                [(element.findtext(field) or "").strip() for field in fields],
            )
            for number, element in enumerate(top.iter(tag), 1)
        ]
        for tag, fields in (("vertex", ("id", "fact", "type")), ("arc", ("src", "dst")))
    )
    return vertices, arcs


def _link(vertices: list[Row], arcs: list[Row]) -> dict[str, list[Key]]:
    """Return what each vertex needs."""
    needs: dict[str, list[Key]] = {}
    for place, (id, fact, kind) in vertices:
        if kind not in ("OR", "AND", "LEAF") or not fact or id in needs:
            cause = (
                "is listed twice"
                if id in needs
                else f"needs the type OR, AND or LEAF, not {quote(kind)}"
                if fact
                else "has no fact"
            )
            raise ModelError(f"{place}: vertex {quote(id)} {cause}.")
        needs[id] = []
    for place, (user, need) in arcs:
        if user not in needs or need not in needs:
            raise ModelError(
                f"{place}: there is no vertex {quote(need if user in needs else user)}. Are the vertices cut off?"
            )
        needs[user].append(need)
    for place, (id, fact, kind) in vertices:
        if (kind == "LEAF") == bool(needs[id]):
            cause = "has arcs from it" if needs[id] else "needs nothing. Are the arcs cut off?"
            raise ModelError(f"{place}: the {kind} {quote(fact)} {cause}")
    return needs


def read(source: Source) -> Draft:
    vertices, arcs = _read_xml(source) if source.top_element is not None else _read_csv(source)
    needs, graph = _link(vertices, arcs), AttackGraph(source.file)
    facts = {id: label_of(fact) for _, (id, fact, _) in vertices}
    users, counts = {need: user for _, (user, need) in arcs}, Counter(facts.values())
    for _, (id, _, kind) in vertices:
        name = fact = facts[id]
        if kind == "AND":
            name = f"{fact} for {facts[users[id]]}" if counts[fact] > 1 and id in users else fact
            graph.add_step(id, name, needs[id], label=fact)
        else:
            graph.add(
                id,
                fact,
                OR if kind == "OR" else ATTACK,
                needs[id],
                dict(FREE) if kind == "LEAF" else None,
            )
        graph.call(id, name)
    if source.options.entry is not None:
        graph.enter(graph.find(source.options.entry, "entry"))
    goals: list[Key] = [id for _, (id, _, kind) in vertices if kind == "OR" and id not in users]
    if source.options.goal is not None:
        goals = graph.find(source.options.goal, "goal")
    elif not goals and "1" in needs:
        goals = ["1"]
    draft = graph.draft(
        goals, "Check that the graph has an attackerLocated fact, or give an entry."
    )
    leaves = [facts[id] for _, (id, _, kind) in vertices if kind == "LEAF"]
    guards = [
        Guard(f"Remove {fact}", fact) for fact in leaves if fact.partition("(")[0] not in GIVEN
    ]
    draft.controls = Controls(source.file, {guard.control: {} for guard in guards}, guards)
    return draft


def recognises(source: Source) -> bool:
    if source.top_element is not None:
        return source.top_element == "attack_graph"
    return bool(VERTEX.search(source.head[:1000]) or ARC.match(source.head))


FORMAT = Format("mulval", "MulVAL", (), recognises, read, options=("goal", "entry"))
