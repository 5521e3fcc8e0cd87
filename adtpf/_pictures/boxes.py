"""A node's box and its text, with matplotlib."""

from __future__ import annotations

from functools import cache
from typing import Any

from .._records.errors import require
from .._text.style import COLORS, INK, MUTED, SERIES, TINTS
from . import layout
from .scene import Box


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


def write_text(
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


def draw_box(ax: Any, box: Box, state: str, dimmed: bool) -> None:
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
        write_text(ax, box.x, y, text, layout.SMALL_FONT if note else layout.FONT, ink)
    for row, text in enumerate(box.aside):
        y = box.y - box.height / 2 + layout.SMALL_LINE * (row + 0.5)
        write_text(ax, box.x + box.width / 2 + 4, y, text, layout.SMALL_FONT, SERIES[0], "left")
