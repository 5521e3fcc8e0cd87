"""MAL: a model in a language, or a scenario of mal-simulator's."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import Any

from .._records.draft import Draft
from .._records.errors import ModelError, listing, quote, warn
from .._text.documents import parse_json, parse_yaml
from .._text.files import beside, decode, read_content
from .attack_graph import well_formed
from .format import Format, Source
from .mal_graph import Rules, draft_of_mal
from .mal_language import blamed_on, read_language, toolbox

SCENARIO_KEYS = ("lang_file", "model_file", "extends", "agents")
YAML_KEY = re.compile(
    r"(?m)^(?:(?:lang_file|model_file|extends): *\S|(?:assets|agents): *(?:\{|#|\r?$))"
)
MOST_EXTENDS = 50


def _document(text: str, file: str) -> dict[str, Any]:
    document = (
        parse_json(text, file) if text.lstrip().startswith("{") else parse_yaml(text, file, "mal")
    )
    if not isinstance(document, dict):
        raise ModelError(f"{file}: this is not a MAL model or scenario.")
    return document


def _read(path: str, encoding: str | None) -> dict[str, Any]:
    return _document(decode(read_content(path)[0], path, encoding), path)


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return {
        key: _merged(old.get(key), value) for key, value in (old | new).items() if value is not None
    }


def _whole(scenario: dict[str, Any], path: str | None, encoding: str | None) -> dict[str, Any]:
    """Return a scenario on top of those that it extends. Each file it names comes with its namer."""
    layers = []
    while True:
        layers.append(
            scenario
            | {k: (path, scenario[k]) for k in ("lang_file", "model_file") if scenario.get(k)}
        )
        if not scenario.get("extends"):
            break
        if len(layers) > MOST_EXTENDS:
            raise ModelError(
                f"{path}: the scenario extends itself, or more than {MOST_EXTENDS} others."
            )
        path = beside(path, scenario["extends"], "the scenario that it extends")
        scenario = _read(path, encoding)
    whole = layers.pop()
    while layers:
        whole = _merged(whole, layers.pop())
    return whole


def _named_file(entry: tuple[str | None, str], purpose: str) -> str:
    return beside(entry[0], entry[1], purpose)


def _attack_graph(document: dict[str, Any], file: str, language: Any) -> Any:
    wanted = (document.get("metadata") or {}).get("langID")
    if language is None:
        which = f" This one is in {quote(wanted)}." * bool(wanted)
        raise ModelError(
            f"{file}: a MAL model needs its language: give the .mar or .mal file as language=..., or --language.{which}"
        )
    compiled = read_language(language, file)
    given = compiled.metadata.get("id")
    types = {
        asset["type"] if isinstance(asset, dict) else asset for asset in document["assets"].values()
    }
    if unknown := sorted(types - compiled.assets.keys()):
        which = f"The model is in {quote(wanted)}: give" if wanted and wanted != given else "Give"
        raise ModelError(
            f"{file}: the language {quote(given)} has no asset type {listing(unknown, 5)}. "
            f"{which} the model's own language."
        )
    trouble = f"the model does not fit the language {quote(given)}"
    advice = (
        f"It says that it is in {quote(wanted)}."
        if wanted and wanted != given
        else "Is it cut off, or of another version?"
    )
    plain = {key: value for key, value in document.items() if key != "attackers"}
    with blamed_on(file, trouble, advice):
        model = toolbox("model", file).Model._from_dict(
            {"metadata": {"name": file}} | plain, compiled
        )
        graph = toolbox("attackgraph", file).AttackGraph(compiled, model)
    if wanted and wanted != given:
        warn(
            f"{file}: the model says that it is in {quote(wanted)}, and is read in {quote(given)}."
        )
    return graph


def _rule(*rules: Any) -> Callable[[Any], Any]:
    """Return a node's value under the first of these that has one: by its asset's name, else type."""
    tables = [
        (rule.get(f"by_asset_{by}") or {}, by) for rule in rules if rule for by in ("name", "type")
    ]

    def value(node: Any) -> Any:
        for table, by in tables:
            if node.name in (steps := table.get(getattr(node.model_asset, by)) or ()):
                return True if isinstance(steps, list) else steps[node.name]
        return None

    return value


def _rules(scenario: dict[str, Any], attackers: list[Any], defenders: list[Any]) -> Rules:
    def limit(agents: list[Any]) -> Callable[[Any], Any]:
        rules = [agent.get("actionable_steps") for agent in agents]
        return _rule(*rules) if rules and all(rules) else lambda _: True

    attacker_may, defender_may = limit(attackers), limit(defenders)
    return Rules(
        time=_rule(*(agent.get("ttc_overrides") for agent in attackers)),
        reward=_rule(*(holder.get("rewards") for holder in (*attackers, scenario, *defenders))),
        is_barred=lambda node: not (defender_may if node.type == "defense" else attacker_may)(node),
    )


def _names(agents: list[Any], key: str) -> list[Any]:
    groups = [group for agent in agents for group in agent.get(key) or ()]
    return [name for group in groups for name in (group if isinstance(group, list) else [group])]


def _read_scenario(scenario: dict[str, Any], source: Source) -> Draft:
    file, options = source.file, source.options
    scenario = _whole(scenario, source.path, source.encoding)
    language = options.language
    if language is None and "lang_file" in scenario:
        language = _named_file(scenario["lang_file"], "its language")
    if scenario.get("model_file"):
        path = _named_file(scenario["model_file"], "its model")
        graph = _attack_graph(_read(path, source.encoding), os.path.normpath(path), language)
    else:
        graph = _attack_graph(scenario["model"], file, language)
    agents = {name: agent for name, agent in (scenario.get("agents") or {}).items() if agent}
    for name, agent in agents.items():
        if agent["type"] not in ("attacker", "defender"):
            raise ModelError(
                f"{file}: agent {quote(name)} has the type {quote(agent['type'])}, not attacker or defender."
            )
    attackers = {name: agent for name, agent in agents.items() if agent["type"] == "attacker"}
    if len(attackers) > 1 and None in (options.entry, options.goal):
        warn(
            f"{file}: the attackers {listing(list(attackers))} are taken as one. Choose with "
            "entry=... and goal=..., or --entry and --goal."
        )
    ours, theirs = list(attackers.values()), [a for a in agents.values() if a["type"] == "defender"]
    entry = _names(ours, "entry_points") if options.entry is None else options.entry
    goal = _names(ours, "goals") if options.goal is None else options.goal
    return draft_of_mal(graph, entry, goal, file, _rules(scenario, ours, theirs))


def read(source: Source) -> Draft:
    file, options = source.file, source.options
    document = source.document if source.is_json else _document(source.text, file)
    with well_formed(file, "a whole MAL model or scenario"):
        if any(key in document for key in SCENARIO_KEYS):
            return _read_scenario(document, source)
        graph = _attack_graph(document, file, options.language)
        return draft_of_mal(graph, options.entry, options.goal, file, Rules())


def recognises(source: Source) -> bool:
    if source.is_json:
        return source.has_keys("assets") or source.has_keys("lang_file")
    return source.top_element is None and bool(YAML_KEY.search(source.head))


FORMAT = Format("mal", "MAL", (), recognises, read, options=("goal", "entry", "language"))
