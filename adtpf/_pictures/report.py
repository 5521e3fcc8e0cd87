"""A front as one web page that needs no server and no network."""

from __future__ import annotations

import base64
import hashlib
import json
import os
from html import escape
from string import Template
from typing import Any

from .._records.model import Model
from .._records.point import Point
from .._records.result import Result
from .._text.style import shortened, spread_out, value_text
from .front_table import headings, names_text, summary
from .scene import emphasis, lit_nodes, make_scene, on_path
from .svg import staircase_svg, tree_svg
from .tables import html_table

MOST_POINTS = 1000
MOST_WORK = 5_000_000  # points times nodes: each point costs a few walks of the model


def _asset(name: str) -> str:
    with open(os.path.join(os.path.dirname(__file__), name), encoding="utf-8") as file:
        return file.read()


def _point_data(
    model: Model, boxes: list[Any], point: Point, spot: tuple[float, float]
) -> dict[str, Any]:
    path, defended = lit_nodes(model, point)
    links = [(box, link) for box in boxes for link in box.links]
    return {
        "budget": float(point.defender),
        "defender": value_text(point.defender),
        "attacker": value_text(point.attacker),
        "defenses": [model.number(name) for name in point.defenses],
        "attacks": None
        if point.attacks is None
        else [model.number(name) for name in point.attacks],
        "boxes": {
            i: state for i, box in enumerate(boxes) if (state := emphasis(box, path, defended))
        },
        "edges": [j for j, (box, link) in enumerate(links) if on_path(box, link, path)],
        "spot": spot,
    }


def _step_data(front: Result, step: int) -> tuple[str, str]:
    model = front.model
    attribute = (front.attacker, front.defender)[model.types[step]].attribute
    return model.label(step) or model.names[step], value_text(
        (model.values[step] or {}).get(attribute, "")
    )


def report_page(front: Result, title: str | None) -> str:
    model = front.model
    points = [
        front.points[i]
        for i in spread_out(front.size, max(10, min(MOST_POINTS, MOST_WORK // model.size)))
    ]
    boxes = make_scene(model, (front.attacker, front.defender))
    chart, spots = staircase_svg(front, [(point.defender, point.attacker) for point in points])
    entries = [
        _point_data(model, boxes, point, spot) for point, spot in zip(points, spots, strict=True)
    ]
    steps = {step for entry in entries for step in entry["defenses"] + (entry["attacks"] or [])}
    data = {
        "points": entries,
        "steps": {step: _step_data(front, step) for step in sorted(steps)},
        "falling": front.defender._is_probability,
    }
    rows = [
        [
            value_text(p.defender),
            value_text(p.attacker),
            names_text(p.defenses, 30),
            names_text(p.attacks, 30),
        ]
        for p in points
    ]
    notes = [summary(front)]
    notes += [f"This page shows {len(points):,} of them, evenly spread."] * (
        len(points) < front.size
    )
    notes += [f"Already in place: {names_text(front.deployed, 30)}."] * bool(front.deployed)
    script = _asset("report.js")
    return Template(_asset("report.html")).substitute(
        title=escape(shortened(title or model.label(boxes[0].node) or model.root, 200)),
        notes=escape(" ".join(notes)),
        attacker=escape(front.attacker._caption),
        defender=escape(front.defender._caption),
        last=len(points) - 1,
        chart=chart,
        tree=tree_svg(boxes),
        folded=" The model is large, so its lower levels are folded."
        * any(box.hidden for box in boxes),
        table=html_table(headings(front.attacker, front.defender), rows, (0, 1)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        style=_asset("report.css"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
