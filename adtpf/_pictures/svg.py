"""The tree and the staircase as SVG, for the report. Nothing here needs matplotlib."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable
from html import escape

from .._records.result import Pair, Result
from . import layout
from .front_plot import Frame, tick_text
from .scene import Box

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 560, 300, 96, 12, 10, 44


def estimated_width(text: str, size: float) -> float:
    """The reader's font is unknown, so this is the width in a wide one."""

    def width(character: str) -> float:
        if character in "iljtfrI .,:;'!|()[]-":
            return 0.42
        if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
            return 1.02
        return 0.76 if character.isupper() or not character.isascii() else 0.64

    return size * sum(map(width, text))


def _points(points: Iterable[layout.XY]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def tree_svg(boxes: list[Box]) -> str:
    """Box i has the id ``b<i>``, and edges are numbered ``e<j>`` in the order of the boxes' links."""
    width, height = layout.lay_out(boxes, estimated_width)
    links = [(box, link) for box in boxes for link in box.links]
    parts = [
        f'<polyline id="e{j}" class="edge{" counter" * link.counter}" points="{_points(layout.edge_ends(box, link))}"/>'
        for j, (box, link) in enumerate(links)
    ]
    parts += [
        f'<polyline class="arc" points="{_points(arc)}"/>'
        for box in boxes
        if (arc := layout.arc_of(box))
    ]
    for i, box in enumerate(boxes):
        parts.append(
            f'<g id="b{i}" class="box {"defense" if box.actor else "attack"}{" more" * (box.node < 0)}">'
            f'<rect x="{box.x - box.width / 2:.1f}" y="{box.y - box.height / 2:.1f}" width="{box.width:.1f}" '
            f'height="{box.height:.1f}" rx="{layout.corner_radius(box):.1f}"/>'
        )
        for text, y, note in layout.text_rows(box):
            size = layout.SMALL_FONT if note else layout.FONT
            parts.append(
                f'<text x="{box.x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size}">{escape(text)}</text>'
            )
        parts.append("</g>")
    return (
        f'<svg id="tree" role="img" aria-label="The attack-defense tree" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'style="max-width:{width * 1.5:.0f}px;min-width:{width * 0.65:.0f}px">'
        + "\n".join(parts)
        + "</svg>"
    )


def _ticks(low: float, high: float) -> list[float]:
    low, high = sorted((low, high))
    rough = (high - low) / 5 or 1
    step = next(
        s * 10.0 ** math.floor(math.log10(rough))
        for s in (1, 2, 5, 10)
        if s * 10.0 ** math.floor(math.log10(rough)) >= rough
    )
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def staircase_svg(front: Result, pairs: list[Pair]) -> tuple[str, list[layout.XY]]:
    """Return the chart, and where each point is on it."""
    frame = Frame(front, [pairs])

    def across(value: float) -> float:
        return (
            LEFT
            + 8
            + (value - frame.start) / (frame.end - frame.start) * (WIDTH - LEFT - RIGHT - 8)
        )

    def down(value: float) -> float:
        return (
            HEIGHT
            - BOTTOM
            - 6
            - (value - frame.bottom) / (frame.top - frame.bottom) * (HEIGHT - TOP - BOTTOM - 6)
        )

    rows = [(tick, tick_text(tick)) for tick in _ticks(frame.bottom, frame.highest)]
    rows += [(frame.infinity, "no attack left")] if frame.infinity is not None else []
    parts = [
        f'<path class="grid" d="M{LEFT},{down(y):.1f}H{WIDTH - RIGHT}"/>'
        f'<text x="{LEFT - 6}" y="{down(y) + 4:.1f}" text-anchor="end">{name}</text>'
        for y, name in rows
    ]
    parts += [
        f'<text x="{across(x):.1f}" y="{HEIGHT - BOTTOM + 14}" text-anchor="middle">{tick_text(x)}</text>'
        for x in _ticks(frame.start, frame.end - 0.05 * (frame.end - frame.start))
    ]
    spots = [
        (round(across(x), 1), round(down(y), 1)) for x, y in zip(*frame.corners(pairs), strict=True)
    ]
    steps = "".join(f"H{x}V{y}" for x, y in spots[1:])
    parts.append(f'<path class="stairs" d="M{spots[0][0]},{spots[0][1]}{steps}"/>')
    parts += [
        f'<circle class="dot" cx="{x}" cy="{y}" r="3"/>' for x, y in spots[:-1] if len(pairs) <= 80
    ]
    parts.append(f'<circle id="here" r="6.5" cx="{spots[0][0]}" cy="{spots[0][1]}"/>')
    parts.append(
        f'<text x="{(LEFT + WIDTH) / 2}" y="{HEIGHT - 6}" text-anchor="middle">'
        f"Budget ({escape(front.defender._caption)})</text>"
    )
    chart = f'<svg id="chart" role="img" aria-label="The best attack by budget" viewBox="0 0 {WIDTH} {HEIGHT}">'
    return chart + "\n".join(parts) + "</svg>", spots[:-1]
