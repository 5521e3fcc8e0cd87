"""What later releases must keep: the public names and signatures, and stored models."""

import inspect
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import adtpf
from adtpf._cli.parser import make_parser

DATA = Path(__file__).parent / "data"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    kept = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(kept))


def public_surface():
    for name in adtpf.__all__:
        item = getattr(adtpf, name)
        if inspect.isfunction(item):
            yield name + signature(item)
        elif inspect.ismodule(item):
            yield from (
                f"{name}.{member}{signature(getattr(item, member))}" for member in item.__all__
            )
        else:
            yield name + (signature(item) if name in ("Tree", "Semiring", "Point") else "")
            for member in sorted({*vars(item), *getattr(item, "__annotations__", ())}):
                if not member.startswith("_"):
                    found = getattr(item, member, None)
                    yield f"{name}.{member}" + (
                        signature(found) if inspect.isroutine(found) else ""
                    )
    for command, parser in make_parser()._subparsers._group_actions[0].choices.items():
        flags = [flag for action in parser._actions[1:] for flag in action.option_strings]
        yield from (f"adtpf {command} {flag}" for flag in flags)


def test_public_names_and_signatures_are_as_released():
    """Add lines to the file at each release. Never remove one, or change what it allows."""
    surface, released = list(public_surface()), (DATA / "public.txt").read_text().splitlines()
    for line in released:  # a signature may only grow at its end, by arguments with defaults
        start = line.removesuffix(")")
        grown = rf"{re.escape(start)}(, \*|, \w+=[^,]*)*\)" if start != line else re.escape(line)
        assert any(re.fullmatch(grown, other) for other in surface), line
    assert {name for name in vars(adtpf) if not name.startswith("_")} <= set(adtpf.__all__)


def test_version_1_file_opens_whole():
    tree = adtpf.load(DATA / "version-1.json")
    assert tree.to_dict() == json.loads((DATA / "version-1.json").read_text())
    assert adtpf.pareto_front(tree).pairs() == [(0, 80.5), (20, math.inf)]
    assert adtpf.pareto_front(tree, "probability").pairs() == [(0, 0.27), (20, 0.03)]


def test_import_loads_no_other_library():
    code = "import sys; before = set(sys.modules); from adtpf import *; print(*set(sys.modules) - before)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names == {"adtpf"}
