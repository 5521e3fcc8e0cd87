"""Print the benchmark tables, as Markdown. Any wrong front ends the run with an error."""

import argparse
import os
import sys
from functools import partial
from pathlib import Path

sys.path.insert(1, str(Path(__file__).parents[1] / "tests"))

import features
import ladders
import risks
import variations

LADDERS = ("ladder", "graphs", "generated")
PARTS = {
    **{name: partial(ladders.against_baselines, name) for name in LADDERS},
    "fault-trees": risks.fault_trees,
    "chance": risks.chance_fronts,
    "tradeoffs": risks.tradeoffs,
    "variations": variations.variations,
    "threads": variations.threads,
    "order": features.order,
    "scale": features.scale,
    "loading": features.loading,
    "questions": features.questions,
}
WITHOUT_DATA = ("generated", "variations", "threads", "scale", "tradeoffs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, help="default: the ladders at hand")
    parser.add_argument("--shared", default=os.environ.get("ADTPF_SHARED"), help="the outside data")
    parser.add_argument("--quick", action="store_true", help="skip the baselines")
    parser.add_argument("--cap", type=float, default=15, help="seconds for each baseline")
    parser.add_argument("--seed", type=int, default=0, help="of the generated rungs")
    parser.add_argument("--only", default="", help="only the rungs with this in their name")
    parser.add_argument("--plot", help="draw the ladders to this file")
    options = parser.parse_args()
    options.shared = (
        Path(options.shared) if options.shared and Path(options.shared, "ladder").is_dir() else None
    )
    results = {}
    for part in options.parts or (LADDERS if options.shared else ["generated"]):
        if options.shared or part in WITHOUT_DATA:
            results[part] = PARTS[part](options)
        else:
            print(f"Skipping {part}, which needs the outside data: set ADTPF_SHARED.")
    if options.plot:
        ladders.plot({name: results[name] for name in LADDERS if name in results}, options.plot)


if __name__ == "__main__":
    main()
