"""A roadmap's stages beside the front, as a table or a plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._records.result import Result, Stage
from .._text.style import INK, MUTED, SERIES, measure_text, measure_title, shortened, spend_text
from .canvas import add_legend, new_axes
from .fonts import cover_characters
from .front_plot import Frame, draw_staircase, drawn_pairs
from .front_table import names_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMES = 3


def roadmap_cells(stages: list[Stage], front: Result) -> tuple[list[str], list[list[str]]]:
    attacker = front.attacker
    rows = [
        [
            str(number),
            spend_text(attacker, stage.budget),
            spend_text(attacker, stage.point.defender),
            measure_text(attacker, stage.point.attacker),
            measure_text(attacker, stage.best),
            names_text(stage.added, 30),
        ]
        for number, stage in enumerate(stages, 1)
    ]
    return ["Stage", "Budget", "Spent", measure_title(attacker), "On the front", "Adds"], rows


def plot_roadmap(stages: list[Stage], front: Result, ax: Any) -> Axes:
    best = drawn_pairs(front)
    budgets = [
        s.budget if s.budget != front.defender.impossible else s.point.defender for s in stages
    ]
    planned = [
        best[0],
        *((budget, s.point.attacker) for budget, s in zip(budgets, stages, strict=True)),
    ]
    frame = Frame(front, [best, planned])
    axes: Axes = ax or new_axes(7.5, 4.6)
    handles = [
        draw_staircase(axes, frame, best, SERIES[0], marked=False),
        draw_staircase(axes, frame, planned, SERIES[1]),
    ]
    frame.apply(axes)
    above = front.attacker._falls
    for number, (stage, (budget, value)) in enumerate(zip(stages, planned[1:], strict=True), 1):
        x, y = float(budget), frame.height(value)
        axes.plot([x, x], [y, frame.height(stage.best)], color=MUTED, linewidth=1, linestyle=":")
        names = [f"+ {shortened(name, 24)}" for name in stage.added[:MOST_NAMES]]
        names += [f"+ {len(stage.added) - MOST_NAMES} more"] * (len(stage.added) > MOST_NAMES)
        axes.annotate(
            "\n".join([f"Stage {number}", *names * (len(stages) <= 5)]),
            (x, y),
            (5, 5 if above else -5),
            textcoords="offset points",
            va="bottom" if above else "top",
            fontsize=8,
            color=INK,
            parse_math=False,
        )
    add_legend(
        axes, handles, ["the front", "the roadmap"], loc="upper right" if above else "upper left"
    )
    cover_characters(axes)
    return axes
