"""The attacks that no other beats, one attribute against another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._records.errors import ModelError
from .._records.point import Point
from .._text.style import COLORS, MUTED, value_text
from .canvas import dress, new_axes
from .fonts import cover_characters
from .front_plot import tick_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NUMBERED = 30


def plot_tradeoffs(points: Sequence[Point], captions: Sequence[str], ax: Any) -> Axes:
    """Each is numbered as in the table. Attributes past the second are written beside it."""
    try:
        spots = [[float(value) for value in (*point.attacker, 0)[:2]] for point in points]
    except (TypeError, ValueError):
        raise ModelError("only attacks whose values are ordinary numbers can be plotted.") from None
    axes: Axes = ax or new_axes(7.5, 4.6)
    across, up = [x for x, _ in spots], [y for _, y in spots]
    if len(captions) == 2:
        axes.step(across, up, where="post", color=MUTED, linewidth=0.8, linestyle=":")
    axes.scatter(across, up, color=COLORS[0], zorder=3)
    for number, point in enumerate(points if len(points) <= MOST_NUMBERED else ()):
        rest = zip(captions[2:], point.attacker[2:], strict=True)
        text = ", ".join(
            [f"#{number + 1}", *(f"{name} {value_text(value, 4)}" for name, value in rest)]
        )
        axes.annotate(
            text,
            (across[number], up[number]),
            (5, 5),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
        )
    dress(axes, f"Attack's {captions[0]}", f"Attack's {captions[1]}" if len(captions) > 1 else "")
    axes.margins(0.12)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: tick_text(value))
    cover_characters(axes)
    return axes
