"""Patterns of names, in which only * is special."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def _fits(text: str, first: str, middle: list[str], last: str) -> bool:
    at, end = len(first), len(text) - len(last)
    if at > end or not text.startswith(first) or not text.endswith(last):
        return False
    for part in middle:
        if (at := text.find(part, at, end)) < 0:
            return False
        at += len(part)
    return True


def matching(pattern: str, named: Iterable[tuple[str, T]]) -> list[T]:
    """Return the items whose name fits a pattern that has a * in it."""
    first, *middle, last = parts = pattern.split("*")
    longest = max(parts, key=len)
    return [item for name, item in named if longest in name and _fits(name, first, middle, last)]
