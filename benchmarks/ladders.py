"""Each rung, cost against cost, beside the best baseline for it."""

import json
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from common import baseline, geometric_mean, require, row, table
from rungs import Rung, cell, check, rungs, solve

import adtpf

SPECIALISTS = {"tree": "bottom-up", "grid": "potential", "directory": "potential", "flow": "layers"}


class Result(NamedTuple):
    name: str
    seconds: float
    baseline: float


def best_baseline(rung: Rung, front: adtpf.Front, seconds: float) -> tuple[float, str] | None:
    """Each that applies gets as long as the best so far."""
    specialist = SPECIALISTS.get(rung.name.partition("-")[0])
    names = [specialist, "maxsat", "highs", None if rung.document.get("cycles") else "milp"]
    best = None
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.json")).write_text(json.dumps(rung.document))
        for name in filter(None, names):
            if found := baseline(name, path, best[0] if best else seconds):
                require(found[1] == front.pairs(), f"{name} has another front for {rung.name}")
                best = found[0], name
    return best


def against_baselines(ladder: str, options: Namespace) -> list[Result]:
    table(
        ladder.capitalize(),
        "rung",
        "nodes",
        "points",
        "adtpf, ms",
        "best baseline, s",
        "ratio",
        "peak, MB",
    )
    results = []
    for rung in rungs(options, ladder):
        tree = adtpf.Tree.from_dict(rung.document)
        seconds, front = solve(tree)
        check(rung, front)
        tried = front.exact and not options.quick
        best = best_baseline(rung, front, options.cap) if tried else None
        results += [Result(rung.name, seconds, best[0])] if best else []
        row(
            rung.name,
            f"{len(tree):,}",
            len(front),
            cell(seconds, front),
            f"{best[0]:.3g} ({best[1]})" if best else f"> {options.cap:g}" * tried,
            f"{best[0] / seconds:,.0f}" if best else "",
            f"{front.stats['peak_memory'] / 1e6:.1f}",
        )
    if ratios := [result.baseline / result.seconds for result in results]:
        print(
            f"\nOn the {len(ratios)} rungs that a baseline finishes, the ratio is "
            f"{geometric_mean(ratios):,.0f} in the geometric mean and {min(ratios):,.0f} at least."
        )
    return results


def plot(ladders: dict[str, list[Result]], path: str) -> None:
    from matplotlib.figure import Figure

    ax = Figure(figsize=(7, 4.2), layout="constrained").subplots()
    for (name, results), color, marker in zip(
        ladders.items(), ("#1f5fa8", "#d9730d", "#0b7a6b"), "os^", strict=False
    ):
        ax.scatter(
            [r.baseline for r in results],
            [r.seconds for r in results],
            color=color,
            marker=marker,
            label=name,
        )
    for ratio in (10, 100, 1000, 10_000):
        ax.plot([3e-4, 30], [3e-4 / ratio, 30 / ratio], color="#c9ced4", linewidth=0.8, zorder=0)
        ax.annotate(f" {ratio:,}×", (30, 30 / ratio), color="#5d656f", va="center")
    ax.set(xscale="log", yscale="log", xlim=(3e-4, 150), ylim=(2e-5, 5))
    ax.set(xlabel="Seconds for the best baseline", ylabel="Seconds for adtpf")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper left", frameon=False)
    ax.figure.savefig(path, dpi=120)
