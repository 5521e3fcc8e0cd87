"""JSON and YAML as plain data, within the limits on a file."""

from __future__ import annotations

import json
from typing import Any

from .._records.errors import ModelError, require
from .files import MOST_BYTES
from .numbers import exact_float

MOST_YAML_DEPTH = 100
BYTES_PER_ITEM = 16  # what an alias is charged for each item that it repeats, beside the text


def parse_json(text: str, file: str) -> Any:
    try:
        return json.loads(text, parse_float=exact_float)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        raise ModelError(
            f"{file}, line {error.lineno}, column {error.colno}: this is not valid JSON: {error.msg}."
            + " The file seems to be cut off: copy or export it again." * cut_off
        ) from None
    except RecursionError:
        raise ModelError(f"{file}: the JSON is nested far deeper than any model's.") from None
    except ValueError:
        raise ModelError(
            f"{file}: a number has thousands of digits, which is past the limit."
        ) from None


def _check_unpacked_size(yaml: Any, events: Any, file: str) -> None:
    sizes: dict[str | None, int] = {}  # by anchor
    open_items: list[tuple[str | None, int]] = []
    size = 0
    for event in events:
        if isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = len(event.value) + BYTES_PER_ITEM
            size += len(event.value)
        elif isinstance(event, yaml.AliasEvent):
            size += sizes.get(event.anchor, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            sizes[event.anchor] = MOST_BYTES + 1  # an alias inside it would repeat without end
            open_items.append((event.anchor, size))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_items.pop()
            sizes[anchor] = size - before + BYTES_PER_ITEM
        if size > MOST_BYTES or len(open_items) > MOST_YAML_DEPTH:
            cause = (
                f"the YAML's aliases unpack to more than the limit of {MOST_BYTES >> 20} MiB"
                if size > MOST_BYTES
                else f"the YAML is nested past the limit of {MOST_YAML_DEPTH}"
            )
            raise ModelError(f"{file}, line {event.start_mark.line + 1}: {cause}.")


def parse_yaml(text: str, file: str, extra: str) -> Any:
    """Only plain data is made, whatever tags the file has."""
    yaml = require("yaml", f"{file}: YAML", extra)
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        _check_unpacked_size(yaml, yaml.parse(text, loader), file)
        return yaml.load(text, loader)
    except ModelError:
        raise
    except Exception as error:  # a bad tag or date comes out as errors of many kinds
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        cause = getattr(error, "problem", None) or error
        raise ModelError(
            f"{file}{place}: this is not valid YAML, or is cut off: {cause}."
        ) from None
