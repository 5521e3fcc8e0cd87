"""The commands that solve a model many times."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from typing import Any

import adtpf

from .._public.terminal import (
    OTHERS,
    PICTURE_FORMATS,
    band_document,
    format_for,
    json_value,
    listing,
    lone_figure,
    names_something,
    plural,
    point_document,
    quote,
    save_figure,
    text_table,
    value_text,
)
from .options import (
    Command,
    add_json,
    add_question,
    load_tree,
    number,
    question_of,
)
from .streams import show, target_of, width


def _explain_options(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="for the whole study")
    add_question(parser).add_argument("--budget", type=number, help="default: no limit")


def explain(arguments: Namespace) -> None:
    tree = load_tree(arguments)
    rows = adtpf.explain(
        tree, arguments.budget, timeout=arguments.timeout, **question_of(tree, arguments)
    )
    if arguments.json:
        verdicts = [dict(zip(row._fields, json_value(row), strict=True)) for row in rows]
        show(json.dumps({"point": point_document(rows.point), "defenses": verdicts}))
    else:
        spent, value = value_text(rows.point.defender), value_text(rows.point.attacker)
        show(
            f"The best purchases take {spent} of the budget, and leave the attacker {value}.\n\n{rows!r}"
        )


def _uncertainty_options(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="for the whole study")
    parser.add_argument(
        "--spread",
        type=number,
        help="for every step; 0.2 is 20%% either way (the default, without --range)",
    )
    parser.add_argument(
        "--range",
        nargs=3,
        action="append",
        default=[],
        metavar=("STEP", "LOW", "HIGH"),
        help="for one step",
    )
    parser.add_argument("--samples", type=int, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("-o", "--output", metavar="OUT", help="also draw it, as .png, .svg or .pdf")
    add_question(parser).add_argument(
        "--budget", type=number, help="also say how often each defense is bought at this budget"
    )


def _ranges(tree: adtpf.Tree, arguments: Namespace) -> dict[str, Any]:
    spread = 0.2 if arguments.spread is None and not arguments.range else arguments.spread
    ranges: dict[str, Any] = {}
    if spread is not None:
        ranges = dict.fromkeys(
            (*tree.attacks, *tree.defenses) if names_something(tree, OTHERS) else [OTHERS],
            spread,
        )
    for name, *ends in arguments.range:
        try:
            ranges[name] = tuple(map(number, ends))
        except ValueError:
            raise adtpf.ModelError(
                f"the range of {quote(name)} must be two numbers, not {listing(ends)}."
            ) from None
    return ranges


def uncertainty(arguments: Namespace) -> None:
    format = arguments.output and format_for(
        target_of(arguments.output), None, PICTURE_FORMATS, "png"
    )
    tree = load_tree(arguments)
    study = adtpf.uncertainty(
        tree,
        _ranges(tree, arguments),
        arguments.samples,
        arguments.seed,
        timeout=arguments.timeout,
        **question_of(tree, arguments),
    )
    shares = None if arguments.budget is None else study.frequency(arguments.budget)
    if format:
        save_figure(
            study.plot(ax=lone_figure().subplots()).figure, target_of(arguments.output), format
        )
    if arguments.json:
        document = {
            name: json_value(getattr(study, name).pairs()) for name in ("nominal", "best", "worst")
        }
        band = band_document(study)
        show(json.dumps(document | {"samples": study.samples, "band": band, "frequency": shares}))
        return
    show(
        f"The attacker's best reply at each budget, over {plural(study.samples, 'sample')}:\n\n{study!r}"
    )
    if shares is not None:
        rows = [[name, f"{share:.0%}"] for name, share in shares.items()]
        show(
            "\n"
            + text_table(
                ["Defense", f"Bought at {value_text(arguments.budget)}"], rows, (1,), width()
            )
        )


COMMANDS = (
    Command(
        "explain", "whether each defense is worth buying at a budget", _explain_options, explain
    ),
    Command(
        "uncertainty",
        "how far the front moves if the values are guesses",
        _uncertainty_options,
        uncertainty,
    ),
)
