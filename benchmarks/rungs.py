"""The models to measure, and the checks on their fronts."""

import gzip
import json
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

from common import ms, require, timed
from generators import RUNGS, Document
from reference import Reference, exact

import adtpf

TIMEOUT = 10


class Rung(NamedTuple):
    name: str
    document: Document
    known: dict[str, Any]  # its front, or points that are proved or at least real


def rungs(options: Namespace, ladder: str) -> Iterator[Rung]:
    if ladder == "generated":
        for name, make in RUNGS.items():
            if options.only in name:
                yield Rung(name, make(options.seed), {})
        return
    folder = options.shared / ladder
    for name, known in json.loads((folder / "expected.json").read_text()).items():
        if options.only in name:
            packed = folder / f"{name}.json.gz"
            data = (
                gzip.decompress(packed.read_bytes())
                if packed.exists()
                else packed.with_suffix("").read_bytes()
            )
            yield Rung(name, json.loads(data), known)


def solve(
    tree: adtpf.Tree, *semirings: Any, timeout: float = TIMEOUT, **options: Any
) -> tuple[float, adtpf.Front]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a gap is in the table, and odd values are on purpose
        return timed(
            lambda: adtpf.pareto_front(tree, *semirings, timeout=timeout, progress=False, **options)
        )


def cell(seconds: float, front: adtpf.Front) -> str:
    return ms(seconds) if front.exact else f"gap {front.gap:.1%} at {seconds:.1f} s"


def check(rung: Rung, front: adtpf.Front) -> None:
    real = [
        (d, exact(a))
        for key in ("front", "first_points", "known")
        for d, a in rung.known.get(key, [])
    ]
    for d, a in real:
        require(
            any(e <= d and b >= a for e, b in front.bound), f"{rung.name} misses the point {d, a}"
        )
    if front.exact:
        proved = rung.known.get("front") or rung.known.get("first_points", [])
        require(
            front.pairs()[: len(proved)] == real[: len(proved)], f"{rung.name} has another front"
        )
        reference = Reference(rung.document)
        for point in front[:: 1 + len(front) * len(reference.order) // 200_000]:
            reference.check_witness(point)
