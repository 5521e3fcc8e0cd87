"""The commands that solve a model."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

import adtpf

from .._public.terminal import (
    FRONT_FORMATS,
    NO_ATTACK,
    caption,
    format_for,
    front_text,
    names_text,
    point_document,
    text_table,
    value_text,
)
from .options import (
    Command,
    add_json,
    add_model,
    add_names,
    add_question,
    add_solving,
    add_within,
    criterion_of,
    load_tree,
    names_of,
    question_of,
    solve,
)
from .streams import picture_writer, show, target_of, width


def _front_options(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="write a .csv, .tsv, .xlsx or .json file"
    )
    parser.add_argument(
        "--full", action="store_true", help="print every point in full, however long"
    )
    add_solving(parser)


def front(arguments: Namespace) -> None:
    format = (
        format_for(
            target_of(arguments.output), "json" if arguments.json else None, FRONT_FORMATS, "csv"
        )
        if arguments.output
        else None
    )

    def give(result: adtpf.Front) -> None:
        if arguments.output:
            adtpf.save(result, target_of(arguments.output), format=format)
        else:
            show(
                json.dumps(result.to_dict())
                if arguments.json
                else front_text(result, width(), arguments.full)
            )

    tree = load_tree(arguments)
    try:
        result = solve(tree, arguments)
    except KeyboardInterrupt as interruption:
        if found := getattr(interruption, "front", None):
            give(found)
        raise
    give(result)


def _attacks_options(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("-k", type=int, default=10, help="how many (default: 10)")
    group = add_question(parser, settled=False)
    add_names(group, "--defenses", "the defenses in place")
    group.add_argument("--timeout", type=float, metavar="SECONDS")


def attacks(arguments: Namespace) -> None:
    tree = load_tree(arguments)
    question = question_of(tree, arguments)
    points = adtpf.best_attacks(tree, arguments.k, timeout=arguments.timeout, **question)
    if arguments.json:
        show(json.dumps({"points": [point_document(point) for point in points]}))
    elif points or not arguments.k:
        rows = [
            [str(rank), value_text(point.attacker), names_text(point.attacks)]
            for rank, point in enumerate(points, 1)
        ]
        show(
            text_table(
                ["Rank", f"Attacker {caption(question['attacker'])}", "Attack"],
                rows,
                (0, 1),
                width(),
            )
        )
    else:
        show(f"{NO_ATTACK.capitalize()}.")


def _attack_front_options(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="also draw it, as .png, .svg or .pdf")
    add_model(parser)
    group = parser.add_argument_group("solving")
    group.add_argument(
        "--attributes", nargs="+", default=["cost", "time"], metavar="S", help="default: cost time"
    )
    add_within(group)
    add_names(group, "--defenses", "the defenses in place")
    group.add_argument("--timeout", type=float, metavar="SECONDS")


def attack_front(arguments: Namespace) -> None:
    draw, tree = picture_writer(arguments.output), load_tree(arguments)
    points = adtpf.attack_front(
        tree,
        [criterion_of(name) for word in arguments.attributes for name in word.split(",")],
        names_of(tree, arguments.defenses),
        within={criterion_of(name): limit for name, limit in arguments.within} or None,
        timeout=arguments.timeout,
    )
    draw(points)
    document = {
        "attributes": points.attributes,
        "points": [point_document(point) for point in points],
    }
    show(json.dumps(document) if arguments.json else str(points))


COMMANDS = (
    Command(
        "front",
        "for each budget, the defenses to buy and the attacker's best reply",
        _front_options,
        front,
    ),
    Command("attacks", "the best attacks against given defenses", _attacks_options, attacks),
    Command(
        "attack-front",
        "the attacks that no other beats on every attribute",
        _attack_front_options,
        attack_front,
    ),
)
