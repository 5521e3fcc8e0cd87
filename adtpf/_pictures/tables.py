"""Tables for people to read, in a terminal or a notebook."""

from __future__ import annotations

import html
import textwrap
import unicodedata
from collections.abc import Container, Sequence
from itertools import zip_longest

GAP = "   "


def printable(text: str) -> str:
    """Show control characters as escapes, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _wrapped(text: str, width: int) -> list[str]:
    """Break between the items of a list, and inside one only if it is too long by itself."""
    if _width(text) <= width:
        return [text]
    lines: list[str] = []
    for item in text.replace(", ", ",\n").split("\n"):
        if lines and _width(lines[-1]) + _width(item) < width:
            lines[-1] += f" {item}"
        else:
            lines += textwrap.wrap(item, width, break_on_hyphens=False) or [""]
    return lines


def text_table(
    headings: list[str], rows: list[list[str]], numeric: Container[int], width: int
) -> str:
    """The numeric columns are set right. The others share what is left of the width, and wrap."""
    table = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    wrapping = sorted((c for c in range(len(widths)) if c not in numeric), key=widths.__getitem__)
    room = (
        width - len(GAP) * (len(widths) - 1) - sum(w for c, w in enumerate(widths) if c in numeric)
    )
    for done, c in enumerate(wrapping):
        widths[c] = min(widths[c], max(room // (len(wrapping) - done), 26))
        room -= widths[c]
    table.insert(1, ["-" * w for w in widths])

    def line(parts: Sequence[str]) -> str:
        spaces = [" " * (w - _width(part)) for part, w in zip(parts, widths, strict=True)]
        return GAP.join(
            spaces[c] + part if c in numeric else part + spaces[c] for c, part in enumerate(parts)
        ).rstrip()

    return "\n".join(
        line(parts)
        for row in table
        for parts in zip_longest(*map(_wrapped, row, widths), fillvalue="")
    )


def html_table(headings: list[str], rows: list[list[str]], numeric: Container[int]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        sides = ["right" if c in numeric else "left" for c in range(len(cells))]
        texts = (html.escape(printable(cell)) for cell in cells)
        return (
            "<tr>"
            + "".join(
                f'<{tag} style="text-align:{s}">{t}</{tag}>'
                for s, t in zip(sides, texts, strict=True)
            )
            + "</tr>"
        )

    body = "\n".join(line("td", row) for row in rows)
    # The classes keep a notebook from reading two dollar signs as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<thead>{line('th', headings)}</thead><tbody>\n{body}\n</tbody></table>"
