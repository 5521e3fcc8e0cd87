"""Coverage-guided fuzzing of the readers: any input gives a tree or an adtpf.Error."""

import contextlib
import io
import sys
import warnings
from pathlib import Path

import atheris

import adtpf

with atheris.instrument_imports(include=["adtpf"]):
    import adtpf._formats.values

    import adtpf._formats.adtool
    import adtpf._formats.graphml
    import adtpf._formats.json_model
    import adtpf._formats.terms

for function in (adtpf._document._node_problem, adtpf._document._check_header):
    atheris.instrument_func(function)

FORMATS = ("json", "xml", "term", "graphml")
MODEL = adtpf.examples.countered_defense().with_values(probability={"a1": 0.5}, skill={"a2": 3})
TABLES = [
    'name,actor,cost,probability\na1,attack,"$1,200",30%\nd1,defense,inf,\nTotal,,5,\n',
    "Title\n\nName;Cost (€);Time;Note\nA1;€ 1.200,50;1,5;x\n d2 ;12,-;1e3;'=y\n",
    "a1\t5\nd1\t7.25\n",
]


def saved(tree, format):
    adtpf.save(tree, file := io.BytesIO(), format=format)
    return file.getvalue()


def try_input(data):
    with contextlib.suppress(adtpf.Error):
        file = io.BytesIO(data[1:])
        tree = adtpf.load(file) if data[:1] < b"\x80" else MODEL.with_values(file)
        format = FORMATS[data[0] % 4 if data[0] % 64 == 3 else data[0] // 4 % 3]  # GraphML is slow
        written = saved(tree, format)
        try:
            again = adtpf.load(io.BytesIO(written))
        except adtpf.Error as error:
            raise AssertionError(f"a written {format} file does not read back") from error
        assert len(again.attacks) == len(tree.attacks)
        str(adtpf.pareto_front(tree, ("cost", "probability", "skill")[data[0] % 3], timeout=1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    seeds = [b"\0" + saved(MODEL, format) for format in FORMATS] + [
        b"\xf1" + table.encode() for table in TABLES
    ]
    for number, seed in enumerate(seeds if Path(sys.argv[-1]).is_dir() else ()):
        Path(sys.argv[-1], f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, try_input)
    atheris.Fuzz()
