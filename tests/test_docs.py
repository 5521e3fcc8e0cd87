"""The examples in the docstrings, the README and the manual."""

import doctest
import inspect
import io
import re
import shlex
from pathlib import Path

import pytest

import adtpf
from adtpf._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FORMATS = {"json": "json", "xml": "xml", "text": "term", "outline": "outline"}


def run_examples(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, dict(names), name, name, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        test
    )
    assert not result.failed
    return result.attempted


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", adtpf.__all__)
def test_docstring(name):
    item = getattr(adtpf, name)
    names = {
        key: getattr(module, key) for module in (adtpf, adtpf.examples) for key in module.__all__
    }
    members = [getattr(item, key) for key in vars(item) if not key.startswith("_")]
    assert item.__doc__
    assert run_examples(item.__doc__, name, names) or not inspect.isfunction(item)
    for member in filter(inspect.isroutine, members):
        run_examples(member.__doc__ or "", f"{name}.{member.__name__}", names)
    assert re.search(rf"\b{name}\b", (ROOT / "docs/api.md").read_text())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    run_examples("\n".join(blocks(page, "pycon")), page.name, {})
    adtpf.save(adtpf.examples.money_theft(), "theft.json")
    for session in blocks(page, "console"):
        for command, shown in re.findall(
            r"^\$ adtpf (.*)\n((?:[^$].*\n|\n)*)", session, re.MULTILINE
        ):
            capfd.readouterr()
            assert main(shlex.split(command)) == 0
            assert capfd.readouterr().out.split() == shown.split()
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("language", FORMATS)
def test_format_example_gives_its_front(language):
    page = ROOT / "docs/formats.md"
    tree = adtpf.load(io.StringIO(blocks(page, language)[0]), io.StringIO(blocks(page, "csv")[0]))
    assert adtpf.pareto_front(tree).pairs() == [(0, 80), (20, float("inf"))]
