"""What a format is, and what its reader is given."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from .._records.draft import Draft
from .._records.errors import ModelError
from .._records.model import Model
from .._text.numbers import exact_float


class Options(NamedTuple):
    """The arguments of `load` that only some formats take."""

    proponent: str | None = None


class Source:
    """A file's text. What several formats look at is worked out once."""

    def __init__(self, text: str, file: str, options: Options) -> None:
        self.text, self.file, self.options = text, file, options
        start = re.search(r"\S", text)
        self.head = text[start.start() : start.start() + 100_000] if start else ""

    @cached_property
    def top_element(self) -> str | None:
        """The tag of the first element, if this is XML."""
        if not self.head.startswith("<"):
            return None
        top = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(?:-->|$)", "", self.head))
        return top[1] if top else ""

    @property
    def is_json(self) -> bool:
        return self.head[:1] in ("{", "[")

    @cached_property
    def document(self) -> Any:
        return parse_json(self.text, self.file)


class Format(NamedTuple):
    name: str
    title: str
    extensions: tuple[str, ...] = ()  # other than its name
    recognises: Callable[[Source], bool] | None = None
    read: Callable[[Source], Draft] | None = None
    write: Callable[[Model], str] | None = None
    options: tuple[str, ...] = ()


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
