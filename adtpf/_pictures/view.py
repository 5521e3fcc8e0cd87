"""What viewer.js is given: the model as boxes, and each point of a front on them."""

from __future__ import annotations

import os
from collections import Counter, deque
from typing import Any

from .._records.draft import AND, INH
from .._records.point import Point
from .._records.result import Result
from .._text.style import measure_title, shortened, spread_out, value_text
from .front_table import figures, headings, names_text, summary
from .story import Story, story_of
from .svg import staircase_svg
from .tables import html_table

MOST_POINTS = 1000
MOST_WORK = 5_000_000  # points times nodes: each point costs a few walks of the model
MOST_BOXES = 30_000
DEFENDS, NEEDS_ALL = 1, 2


def asset(name: str) -> str:
    with open(os.path.join(os.path.dirname(__file__), name), encoding="utf-8") as file:
        return file.read()


class _Boxes:
    """A box is a node with the unnamed gates that add its counters and its prerequisites."""

    def __init__(self, front: Result, wanted: set[int]) -> None:
        self.model, self.semirings = front.model, (front.attacker, front.defender)
        self.uses = Counter(self.model.children)
        self.places: dict[int, int] = {}  # the box of each node that is in one
        self.parts: list[tuple[int, list[int], list[int]]] = []
        waiting = deque([self.model.size - 1])
        while waiting:
            top = waiting.popleft()
            if top not in self.places and (top in wanted or len(self.parts) < MOST_BOXES):
                waiting += self.add(top)
        for node in sorted(wanted - self.places.keys()):
            if node not in self.places and self.model.types[node] < AND:
                self.add(node)

    def add(self, top: int) -> list[int]:
        model, node, needs, counters = self.model, top, list[int](), list[int]()
        while not model.label(node) and model.types[node] >= AND:
            children = model.children_of(node)
            is_done = model.types[node] == AND and " (done)" in model.names[node]
            inner = children[-1] if is_done else children[0]
            if (
                not (is_done or model.types[node] == INH)
                or self.uses[inner] > 1
                or inner in self.places
                or inner == node
            ):
                break
            self.places[node] = len(self.parts)
            needs += children[:-1] if is_done else ()
            counters[:0] = () if is_done else children[1:]
            node = inner
        self.places[node] = len(self.parts)
        own = list(model.children_of(node))
        counters[:0] = [own.pop()] if model.types[node] == INH else []
        self.parts.append((node, needs + own, counters))
        return needs + own + counters

    def data(self) -> list[list[Any]]:
        """For each: its label, flags, value, children, counters, and how many are not in the page."""
        model, places, boxes = self.model, self.places, []
        for node, children, counters in self.parts:
            is_step, actor = model.types[node] < AND, model.defends[node]
            value = (model.values[node] or {}).get(self.semirings[actor].attribute)
            below = [
                list(dict.fromkeys(places[n] for n in nodes if n in places))
                for nodes in (children, counters)
            ]
            label = model.names[node] if is_step else model.label(node)
            boxes.append([
                shortened(label, 200),
                DEFENDS * actor + NEEDS_ALL * (is_step or model.types[node] == AND),
                "" if value is None else shortened(value_text(value, 6), 16),
                *below,
                sum(n not in places for n in children + counters),
            ])  # fmt: skip
        return boxes


def _point_data(
    front: Result, index: int, point: Point, story: Story, places: dict[int, int]
) -> dict[str, Any]:
    (spent, value), left = figures(front, index), point.attacks is not None
    return {
        "budget": float(point.defender),
        "defender": spent,
        "attacker": value if left or front.attacker._is_risk else "no attack left",
        "defenses": [places[front.model.step(name)] for name in point.defenses],
        "attacks": [
            [places[b.step], [places[d] for d in b.meets], b.other_ways] for b in story.beats
        ]
        if left
        else None,
        "around": [places[d] for d in story.around],
        "path": sorted({places[node] for node in story.path if node in places}),
    }


def view_of(front: Result) -> dict[str, Any]:
    """Its ``chart`` and ``table`` are markup, in which every name is escaped."""
    model, risky = front.model, front.attacker._is_risk
    indices = spread_out(front.size, max(10, min(MOST_POINTS, MOST_WORK // model.size)))
    indices = sorted({*indices, *([front.optimum()] if front.has_optimum else ())})
    points = dict(zip(indices, front.listed(indices), strict=True))
    stories = [story_of(model, point) for point in points.values()]
    boxes = _Boxes(front, set().union(*(story.path | story.bought for story in stories)))
    chart, spots = staircase_svg(
        front, [(point.defender, point.attacker) for point in points.values()]
    )
    rows = [
        [*figures(front, i), names_text(p.defenses, 12), names_text(p.attacks, 12)]
        for i, p in points.items()
    ]
    notes = [summary(front)]
    notes += [f"This page shows {len(points):,} of them, evenly spread."] * (
        len(points) < front.size
    )
    notes += [f"Already in place: {names_text(front.deployed, 30)}."] * bool(front.deployed)
    measure = (
        measure_title(front.attacker) if risky else f"The best attack's {front.attacker._caption}"
    )
    return {
        "boxes": boxes.data(),
        "points": [
            _point_data(front, index, point, story, boxes.places) | {"spot": spot}
            for (index, point), story, spot in zip(points.items(), stories, spots, strict=True)
        ],
        "falling": front.defender._is_probability,
        "chart": chart,
        "table": html_table(headings(front.attacker, front.defender), rows, (0, 1)),
        "texts": {
            "notes": " ".join(notes),
            "spend": f"The defenses' {front.defender._caption}",
            "measure": measure,
            "by_budget": f"{measure}, by budget",
            "reply": "The likeliest single attack" if risky else "The attacker's best reply",
        },
    }
