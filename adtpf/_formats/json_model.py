"""The JSON file of a model. `document` has what the document means."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from .._records.draft import Draft, Origin
from .._records.errors import ModelError, quote, warn
from .._records.model import Model
from .document import read_document, write_document
from .format import Format, Source

TOKEN = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}\[\]]|\r\n?|\n')


def _keys(text: str) -> Iterator[tuple[list[str], str, int, int | None]]:
    """Yield each key with those above it, its line, and the line of an equal key before it."""
    line, key = 1, ""
    path: list[str] = []
    seen: list[dict[str, int]] = []
    for token in TOKEN.finditer(text):
        if token[2]:
            key = json.loads(token[1]) if "\\" in token[1] else token[1][1:-1]
            yield path, key, line, seen[-1].get(key)
            seen[-1].setdefault(key, line)
            line += token[2].count("\n")
        elif token[0] in "{[":
            path.append(key)
            seen.append({})
        elif token[0] in "}]":
            key = path.pop()
            seen.pop()
        elif not token[1]:
            line += 1


def _node_lines(text: str) -> dict[str, int]:
    return {
        key: line for path, key, line, _ in _keys(text) if len(path) == 2 and path[1] == "nodes"
    }


def _repeats(text: str, file: str) -> Iterator[str]:
    for path, key, line, before in _keys(text):
        if before is not None:
            where = f" in node {quote(path[2])}" if len(path) > 2 else ""
            yield f"{file}, line {line}: the key {quote(key)} is repeated{where}; it is on line {before} too."


def _has_every_key(document: Any, text: str) -> bool:
    """Each key has a colon, so if the usual places hold as many keys, none was overwritten."""
    try:
        nodes = document["nodes"]
        inside = sum([len(node) + len(node.get("values", ())) for node in nodes.values()])
        return len(document) + len(nodes) + inside == text.count(":")
    except (LookupError, TypeError, AttributeError):
        return False


def _without_repeats(pairs: list[tuple[str, Any]]) -> None:
    if len(dict(pairs)) < len(pairs):
        raise KeyError


def read(source: Source) -> Draft:
    text, file, document = source.text, source.file, source.document
    try:
        if not _has_every_key(document, text):
            json.loads(text, object_pairs_hook=_without_repeats, parse_float=len)
    except KeyError:
        raise ModelError(*_repeats(text, file)) from None
    except RecursionError:
        raise ModelError(f"{file}: the JSON is nested far deeper than any model's.") from None
    return read_document(document, Origin(file, lambda: _node_lines(text)), borrowed=False)


def encode_value(value: Any, ascii_only: bool = False) -> str | None:
    if type(value).__name__ == "Decimal" and value.is_finite():
        return str(value)
    if type(value).__name__ in ("Decimal", "Fraction"):
        return '"inf"' if value == float("inf") else repr(float(value))
    try:
        return json.dumps(
            "inf" if value == math.inf else value, ensure_ascii=ascii_only, allow_nan=False
        )
    except (TypeError, ValueError):
        return None


def _encode_odd_node(node: dict[str, Any], lost: set[str]) -> str:
    encoded = {attribute: encode_value(value) for attribute, value in node.pop("values").items()}
    lost.update(attribute for attribute, text in encoded.items() if text is None)
    values = ", ".join(
        f"{json.dumps(attribute)}: {text}" for attribute, text in encoded.items() if text
    )
    return f'{json.dumps(node, ensure_ascii=False)[:-1]}, "values": {{{values}}}}}'


def write(model: Model) -> str:
    """One node to a line, so that changes read well in version control."""
    document, encode = (
        write_document(model),
        json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode,
    )
    lines = []
    lost: set[str] = set()
    for name, node in document.pop("nodes").items():
        try:
            lines.append(f"  {encode(name)}: {encode(node)}")
        except (TypeError, ValueError):
            lines.append(f"  {encode(name)}: {_encode_odd_node(node, lost)}")
    for attribute in sorted(lost):
        warn(f"JSON cannot hold some values of {quote(attribute)}, and they are left out.")
    return f'{encode(document)[:-1]}, "nodes": {{\n' + ",\n".join(lines) + "\n}}\n"


FORMAT = Format("json", "adtpf's JSON", (), lambda source: source.is_json, read, write)
