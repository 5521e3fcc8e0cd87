"""ADTool's attribute domains: what each means, and what it can hold."""

from __future__ import annotations

import math
from typing import Any

from .._records.draft import Domain
from .._records.errors import ModelError, quote
from .._records.model import Model
from .._text.numbers import LEVELS

PACKAGE = "lu.uni.adtool.domains"
ATTRIBUTE_OF = {
    "MinCost": "cost",
    "MinTimeSeq": "time",
    "MinTimePar": "time",
    "MinTime": "time",
    "MinSkill": "skill",
    "DiffLMH": "skill",
    "DiffLMHE": "skill",
    "ProbSucc": "probability",
}
USUAL = {"cost": "MinCost", "time": "MinTimeSeq", "skill": "MinSkill", "probability": "ProbSucc"}
USUAL_IN_SANDTREE = {"time": "MinTime"}
BOUNDED = ("MinSkill", "ReachPar", "ReachSeq")  # whole numbers up to a <range>, which ADTool needs
RANKED = {"DiffLMH": 3, "DiffLMHE": 4}
NOT_SET = 2**31 - 1  # what a bounded domain gives a step that nobody has valued
# A value on one of the opponent's steps would change the result of these.
PROPONENT_ONLY = {*ATTRIBUTE_OF, *BOUNDED, "PowerCons"} - {"ProbSucc"}


def is_for_sandtree(domain: Domain) -> bool:
    return domain.kind == "MinTime" or domain.kind.startswith("Sand")


def usual_domain(attribute: str, kind: str, id: str) -> Domain:
    package = "sandpredefined" if kind == "MinTime" else "adtpredefined"
    return Domain(id, attribute, (("class", f"{PACKAGE}.{package}.{kind}"), ("tool", "ADTool2")))


def fields_for_adtool(domain: Domain) -> dict[str, str]:
    fields = dict(domain.fields)
    if domain.kind == "MinTime":
        fields["class"] = f"{PACKAGE}.sandpredefined.MinTime"
    if domain.kind in BOUNDED:
        fields.setdefault("range", str(NOT_SET))
    return fields


def is_number(value: Any) -> bool:
    return hasattr(value, "as_integer_ratio") and not isinstance(value, bool) and value == value


def spelling(domain: Domain, value: Any) -> str | None:
    """Return the value as ADTool reads it in this domain, or None if the domain cannot hold it."""
    kind = domain.kind
    if isinstance(value, bool):
        return str(value).lower() if kind.startswith("Sat") or "Bool" in kind else None
    if not is_number(value) or (value < 0 and (kind in PROPONENT_ONLY or kind == "ProbSucc")):
        return None
    if kind in RANKED:
        letters = {level: letter for letter, level in LEVELS.items() if level <= RANKED[kind]}
        return "Infinity" if value == math.inf else letters.get(value)
    if kind in BOUNDED:
        most = dict(domain.fields).get("range", "").strip()
        fits = value < NOT_SET and value == int(value)
        fits = fits and not (most.isdecimal() and len(most) < 11 and value > int(most))
        return "-1" if value == math.inf else str(int(value)) if fits else None
    if abs(value) == math.inf:
        return "Infinity" if value > 0 else "-Infinity"
    return str(float(value) if type(value).__name__ == "Fraction" else value).upper()


def written_domains(model: Model) -> list[dict[str, Any]]:
    """Return, for a JSON document, the domains that writing XML would not choose by itself."""
    return [
        {"id": domain.id, "attribute": domain.attribute, "fields": dict(domain.fields)}
        for domain in model.domains
        if USUAL.get(domain.attribute) != domain.kind
        or dict(domain.fields).get("range", str(NOT_SET)) != str(NOT_SET)
    ]


def read_domains(entries: Any, at: str) -> tuple[Domain, ...]:
    try:
        domains = tuple(
            Domain(entry["id"], entry["attribute"], tuple(entry["fields"].items()))
            for entry in entries
        )
        texts = [text for d in domains for pair in (d[:2], *d.fields) for text in pair]
        if all(isinstance(text, str) for text in texts):
            return domains
    except (LookupError, TypeError, AttributeError):
        pass
    raise ModelError(
        f'{at}"domains" must be a list of objects with an "id", an "attribute" and "fields", all '
        f"in text, not {quote(entries)}."
    )
