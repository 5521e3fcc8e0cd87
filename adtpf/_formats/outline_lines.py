"""The lines of an outline: what each says, and which is under which."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._records.draft import AND, ATTACK, ATTRIBUTES, DEFENSE, OR, RISK_ATTRIBUTES, Values
from .._records.errors import ModelError, quote
from .._text.numbers import LEVELS, read_number
from .labelled import label_of

LONGEST_LINE = 5000
SKIPPED = re.compile(
    r"(?:```|~~~).*|[-=_*\s]{3,}|[│|\s]*|<!--.*-->|\d+ director(?:y|ies)(?:, \d+ files?)?"
)
INDENT = re.compile(r"(?:[\s│┃|]*(?:[├└┣┗╰][─━]*|[|`+\\]-{2,}))?\s*")
HEADING = re.compile(r"(#{1,12})\s+")
NUMBER = re.compile(r"(\d{1,3}(?:\.\d{1,3})*)(\.(?!\d)\s*|\)\s*|\s+)")
BULLET = re.compile(
    r"(?:[-*+–—]\s+|-(?=[^\W\d])|[•◦▪‣·○●■§\uf0b7\uf0a7]\s*|o\t|\(?(?:[a-z]|[ivx]+)[.)]\s+)(?:\[[ xX]\]\s+)?"
)
EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|_{1,3}|`)(?=[^\s*_])(.{1,300}?)(?<=[^\s*])\1(?![\w*])")
TEXT = r'"(?:[^"\\]|\\.)*"'
BRACES = re.compile(r"\{([^{}]*[=:][^{}]*)\}")
SETTING = re.compile(
    rf"\s*({TEXT}|[^\W\d][\w ]*?)\s*[=:]\s*({TEXT}|.*?)\s*(?:[,;](?=\s*(?:{TEXT}|[^\W\d][\w ]*)\s*[=:])|[,;]?\s*$)"
)
GATE_BEFORE = re.compile(r"(?i)(?:[\[(](and|or)[\])]:?|(and|or)\s?:)\s*")
GATE_AFTER = re.compile(r"(?i)(?:[\[(](and|or)[\])]|;\s?(and|or)):?$")
ROLE = re.compile(r"(?i)(goal|defen[sc]e|mitigation|countermeasure|control|attack|bypass)\s?:\s*")
ROLES = {"attack": ATTACK, "bypass": ATTACK}  # the rest, "goal" aside, are the defender's
BULLETED = 1000  # deeper than any number


class Line(NamedTuple):
    number: int
    label: str
    kind: int | None  # if it is marked
    actor: int | None  # likewise
    values: Values


class Depth(NamedTuple):
    """A line is under an earlier one that sorts lower."""

    heading: int
    indent: int
    rank: int


def _value(attribute: str, text: str) -> Any:
    if re.fullmatch(TEXT, text):
        return json.loads(text)
    if written := read_number(text):
        if (
            len(set(written.readings.values())) > 1
            and "," in text
            and written.currency not in ("$", "£")
        ):
            raise ValueError(f"{attribute} {quote(text)} is ambiguous. Write it without a comma.")
        return written.readings.get(".", written.readings.get(","))
    if attribute == "skill" and text.upper() in LEVELS:
        return LEVELS[text.upper()]
    if attribute in ATTRIBUTES + RISK_ATTRIBUTES or not text:
        raise ValueError(f"{attribute} {quote(text)} is not a number.")
    return text


def _values(text: str) -> Values:
    values, at = {}, 0
    while at < len(text.rstrip()):
        if not (setting := SETTING.match(text, at)):
            raise ValueError(
                f"values are written as in {{cost=70, time=2}}, not {quote(text[at:])}."
            )
        name, at = setting[1], setting.end()
        name = (
            json.loads(name)
            if name[0] == '"'
            else name.lower()
            if name.lower() in ATTRIBUTES + RISK_ATTRIBUTES
            else name
        )
        if name in values:
            raise ValueError(f"{name} is given twice.")
        values[name] = _value(name, setting[2])
    return values


def read_line(number: int, text: str) -> Line:
    """`text` is what follows the indent and the bullet. A label in double quotes is taken as it is."""
    values: Values = {}
    if braces := BRACES.search(text):
        values, text = (
            _values(braces[1]),
            f"{text[: braces.start()].rstrip()} {text[braces.end() :].lstrip()}",
        )
    if re.search(r"\{\s*\w+\s*=", text):
        raise ValueError("the values need one pair of braces, as in {cost=70, time=2}.")
    quoted = re.search(TEXT, text)
    plain = "".join(
        part if quoted and part == quoted[0] else EMPHASIS.sub(r"\2", EMPHASIS.sub(r"\2", part))
        for part in (
            text.partition(quoted[0]) if quoted and not EMPHASIS.fullmatch(text.strip()) else [text]
        )
    ).strip()
    kinds, actor = set[str](), None
    while found := GATE_BEFORE.match(plain) or ROLE.match(plain) or GATE_AFTER.search(plain):
        plain = (plain[: found.start()] + plain[found.end() :]).strip()
        if found.re is ROLE:
            actor = ROLES.get(found[1].lower(), DEFENSE) if found[1].lower() != "goal" else actor
        else:
            kinds.add((found[1] or found[2]).lower())
    if len(kinds) > 1:
        raise ValueError("the line says both AND and OR.")
    try:
        label = json.loads(plain) if re.fullmatch(TEXT, plain) else label_of(plain)
    except ValueError:
        label = label_of(plain)
    return Line(
        number, label, {"and": AND, "or": OR}[kinds.pop()] if kinds else None, actor, values
    )


def split_lines(text: str) -> Iterator[tuple[int, int, str, int, str]]:
    """Give each line that counts: its number, its heading's level, its indent, its rank, the rest."""
    matter = re.match(r"---\r?\n(?:[\w-]+:.*\n|[ \t]+.*\n)+---\r?\n", text)
    lines = re.split(r"\r\n|[\r\n]", text)
    # Without a "1.1", the 3 of "3 guesses" is part of its label.
    bare_numbers = bool(re.search(r"(?m)^[ \t#]*1\.1[ \t]", text))
    for number, line in enumerate(lines, 1):
        line = line.replace("\u200b", "").rstrip()
        if number <= (matter[0].count("\n") if matter else 0) or SKIPPED.fullmatch(
            line.strip()[:LONGEST_LINE]
        ):
            continue
        indent = (INDENT.match(line) or [""])[0]
        rest, level, rank = line[len(indent) :], BULLETED, 0
        if heading := HEADING.match(rest):
            rest, level, indent = re.sub(r" #+$", "", rest[heading.end() :]), len(heading[1]), ""
        if bullet := BULLET.match(rest):
            rest, rank = rest[bullet.end() :], BULLETED
        if (counted := NUMBER.match(rest)) and (counted[2].strip() or bare_numbers):
            rest, rank = rest[counted.end() :], counted[1].count(".") + 1
        yield number, level, indent, rank * (level == BULLETED), rest


def parents_of(depths: list[Depth]) -> list[int] | int:
    """Return each line's parent, or else the first line that steps back to no level in use."""
    parents, above = [], list[int]()
    for index, depth in enumerate(depths):
        left = None
        while above and depths[above[-1]] >= depth:
            left = depths[above.pop()]
        if (
            left
            and left.heading == depth.heading
            and left.indent != depth.indent
            and above
            and depths[above[-1]][:2] != depth[:2]
        ):
            return index
        parents.append(above[-1] if above else -1)
        above.append(index)
    return parents


def read_lines(text: str, file: str) -> tuple[list[Line], list[int]]:
    """Return the lines, and the parent of each."""
    rows, lines = list(split_lines(text)), []
    for number, *_, rest in rows:
        try:
            if len(rest) > LONGEST_LINE:
                raise ValueError(f"the line is longer than {LONGEST_LINE:,} characters, the limit.")
            lines.append(read_line(number, rest))
        except ValueError as error:
            raise ModelError(f"{file}, line {number}: {error}") from None
    readings = [
        parents_of(
            [Depth(level, len(indent.expandtabs(tab)), rank) for _, level, indent, rank, _ in rows]
        )
        for tab in ((4, 8) if "\t" in text else (4,))
    ]
    sound = [parents for parents in readings if isinstance(parents, list)]
    if not sound:
        index = min(reading for reading in readings if isinstance(reading, int))
        raise ModelError(
            f"{file}, line {lines[index].number}: its indent lines up with no line above it."
        )
    for line, one, other in zip(lines, sound[0], sound[-1], strict=True):
        if one != other:
            raise ModelError(
                f"{file}, line {line.number}: tabs and spaces are mixed, so its depth is "
                "ambiguous. Indent with one of them."
            )
    return lines, sound[0]
