"""A tree in the field's notation, with matplotlib."""

from __future__ import annotations

import io
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from .._records.arguments import whole_number
from .._records.errors import ModelError, quote, require
from .._records.model import Model
from .._records.point import Point
from .._records.result import Result
from .._records.semiring import Semiring, as_semiring
from .._text.style import COLORS, DIMMED, FAINT, INK, MUTED, SERIES, TINTS, shortened, value_text
from . import layout
from .canvas import lone_figure, new_axes, text_measure
from .fonts import cover_characters
from .scene import Box, emphasis, lit_nodes, make_scene, on_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_INCHES = 200
MOST_PAIRS = 5


@cache
def _scaled_text() -> Any:
    """Return a kind of text whose size is in data units, so that it fits its box at any zoom."""

    class ScaledText(require("matplotlib.text", "Plotting").Text):  # type: ignore[misc]
        height = 1.0

        def fit(self) -> None:
            (left, _), (right, _) = self.axes.transData.transform([(0, 0), (self.height, 0)])
            self.set_fontsize(max(abs(right - left) * 72 / self.figure.dpi, 1))

        def draw(self, renderer: Any) -> None:
            self.fit()
            super().draw(renderer)

    return ScaledText


def _write(
    ax: Any, x: float, y: float, text: str, size: float, color: str, align: str = "center"
) -> None:
    artist = _scaled_text()(
        x,
        y + 0.35 * size,
        text,
        color=color,
        ha=align,
        va="baseline",
        zorder=4,
        parse_math=False,
        usetex=False,
    )
    artist.height = size
    artist.set_fontsize(size)
    artist.set_in_layout(False)
    ax.add_artist(artist)


def _draw_box(ax: Any, box: Box, state: str, dimmed: bool) -> None:
    patches, color = require("matplotlib.patches", "Plotting"), COLORS[box.actor]
    fill = (
        color if state == "solid" else TINTS[box.actor] if box.is_step and not dimmed else "white"
    )
    corner, style = (
        (box.x - box.width / 2, box.y - box.height / 2),
        f"round,pad=0,rounding_size={layout.corner_radius(box)}",
    )
    ax.add_artist(
        patches.FancyBboxPatch(
            corner,
            box.width,
            box.height,
            style,
            facecolor=fill,
            edgecolor=color + "70" * dimmed,
            linewidth=2 if state else 1,
            linestyle=":" if box.node < 0 else "-",
            zorder=3,
        )
    )
    for text, y, note in layout.text_rows(box):
        ink = "white" if state == "solid" else MUTED if note or dimmed else INK
        _write(ax, box.x, y, text, layout.SMALL_FONT if note else layout.FONT, ink)
    for row, text in enumerate(box.aside):
        y = box.y - box.height / 2 + layout.SMALL_LINE * (row + 0.5)
        _write(ax, box.x + box.width / 2 + 4, y, text, layout.SMALL_FONT, SERIES[0], "left")


def _draw_edges(ax: Any, box: Box, path: set[int] | None) -> None:
    for link in box.links:
        passes_behind = link.child.level > box.level + 1  # on its way to a shared node
        plain = FAINT if passes_behind else MUTED if path is None else DIMMED
        lit = path is not None and on_path(box, link, path)
        style = {
            "color": COLORS[0] if lit else plain,
            "linewidth": 2 if lit else 0.9,
            "zorder": 2 if lit else 1,
        }
        ax.plot(
            *zip(*layout.edge_ends(box, link), strict=True),
            linestyle="--" if link.counter else "-",
            **style,
        )
    if arc := layout.arc_of(box):
        lit = path is not None and box.node in path
        ax.plot(
            *zip(*arc, strict=True),
            color=COLORS[0] if lit else MUTED,
            linewidth=1.6 if lit else 1.1,
            zorder=2,
        )


def _front_lines(pairs: list[tuple[Any, Any]]) -> list[str]:
    lines = [shortened(f"({value_text(d, 4)}, {value_text(a, 4)})", 30) for d, a in pairs]
    return (
        lines
        if len(lines) <= MOST_PAIRS
        else [*lines[: MOST_PAIRS - 2], f"… {len(lines) - MOST_PAIRS + 1:,} more", lines[-1]]
    )


def plot_tree(
    model: Model,
    point: Point | None,
    solved: Mapping[str, Result] | None,
    ax: Any,
    depth: int | None,
    attacker: str | Semiring,
    defender: str | Semiring,
    *,
    fit_figure: bool = False,
) -> Axes:
    if point is not None and not isinstance(point, Point):
        raise ModelError(f"point must be a Point, such as front.at(budget), not {quote(point)}.")
    measure, semirings = text_measure(), (as_semiring(attacker), as_semiring(defender))
    path, defended = (set(), set()) if point is None else lit_nodes(model, point)
    boxes = make_scene(
        model,
        semirings,
        None if depth is None else whole_number("depth", depth, 0),
        path or defended,
        (lambda node: _front_lines(solved[model.names[node]].points.pairs())) if solved else None,
    )
    width, height = layout.lay_out(boxes, measure)
    if ax is None or fit_figure:
        ax = ax or new_axes(1, 1)
        shrink = min(1, MOST_INCHES * 72 / max(width, height))
        ax.figure.set_layout_engine("none")
        ax.figure.set_size_inches(shrink * width / 72, shrink * height / 72)
        ax.set_position((0, 0, 1, 1))
    for box in boxes:
        state = emphasis(box, path, defended)
        _draw_edges(ax, box, None if point is None else path)
        _draw_box(ax, box, state, point is not None and not state)
    ax.set(xlim=(0, width), ylim=(height, 0), aspect="equal")
    ax.set_axis_off()
    cover_characters(ax)
    axes: Axes = ax
    return axes


def tree_png(model: Model) -> tuple[bytes, dict[str, int]]:
    figure, file = lone_figure(), io.BytesIO()
    plot_tree(model, None, None, figure.subplots(), None, "cost", "cost", fit_figure=True)
    width = figure.get_figwidth()
    figure.savefig(file, format="png", dpi=min(128, max(2000 / width, 72)), facecolor="white")
    return file.getvalue(), {"width": round(width * 96)}
