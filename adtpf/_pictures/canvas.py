"""The matplotlib groundwork of every plot."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from .._records.errors import require
from .._text.style import FAINT, INK, MUTED


def new_axes(width: float, height: float) -> Any:
    return require("matplotlib.pyplot", "Plotting").subplots(
        figsize=(width, height), layout="constrained"
    )[1]


def lone_figure(width: float = 7.5, height: float = 4.6) -> Any:
    """Return a figure that pyplot does not know, and that needs no screen."""
    return require("matplotlib.figure", "Plotting").Figure(
        figsize=(width, height), layout="constrained"
    )


def text_measure() -> Callable[[str, float], float]:
    """Return a function that gives the width of a text of some size, in points."""
    fonts, paths = (
        require("matplotlib.font_manager", "Plotting"),
        require("matplotlib.textpath", "Plotting"),
    )
    font = fonts.FontProperties(size=100)

    @cache
    def width_of(character: str) -> float:
        if not fonts.get_font(fonts.findfont(font)).get_char_index(ord(character)):
            return 1.2
        measure = paths.text_to_path.get_text_width_height_descent
        return (
            float(measure(f"|{character}|", font, False)[0] - measure("||", font, False)[0]) / 100
        )

    return lambda text, size: size * 1.03 * sum(map(width_of, text))


def dress(ax: Any, x_label: str, y_label: str) -> None:
    ax.set_xlabel(x_label, color=INK, parse_math=False, usetex=False)
    ax.set_ylabel(y_label, color=INK, parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(colors=MUTED, length=0, pad=5)
    ax.grid(color="#eceef1", linewidth=0.8)
    ax.set_axisbelow(True)


def add_legend(ax: Any, handles: list[Any], names: list[str], **options: Any) -> None:
    legend = ax.legend(handles, [" "] * len(names), frameon=False, fontsize=9, **options)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False, usetex=False)
