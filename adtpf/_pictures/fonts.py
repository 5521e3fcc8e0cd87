"""Finds fonts for the characters that matplotlib's own lacks, such as Chinese and Japanese."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from .._records.errors import require, warn

STAND_IN = "□"


def _manager() -> Any:
    return require("matplotlib.font_manager", "Plotting")


def _covered(path: Any, characters: frozenset[str]) -> frozenset[str]:
    with suppress(OSError, RuntimeError):
        font = _manager().get_font(path)
        return frozenset(c for c in characters if font.get_char_index(ord(c)))
    return frozenset()


def _families() -> Iterator[tuple[str, Any]]:
    """Yield the name and the file of each upright family, sans-serif ones first."""
    fonts = _manager()
    known = {entry.fname for entry in fonts.fontManager.ttflist}
    for path in sorted(set(fonts.findSystemFonts()) - known):  # installed since its list was made
        with suppress(Exception):
            fonts.fontManager.addfont(path)
    entries = [
        entry
        for entry in fonts.fontManager.ttflist
        if entry.style == "normal" and entry.weight in (400, "normal") and "Last" not in entry.name
    ]
    for entry in sorted(
        entries, key=lambda entry: ("Sans" not in entry.name, "Mono" in entry.name, entry.name)
    ):
        yield entry.name, entry.fname


@lru_cache(maxsize=32)
def _fallbacks(lacking: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Return families that have these characters, and the characters that none has."""
    families = []
    for name, path in _families():
        if lacking and (found := _covered(path, lacking)):
            families.append(name)
            lacking -= found
    return families, lacking


def cover_characters(ax: Any) -> None:
    """Give each text a font that can show it. What no font has is one warning, not one a glyph."""
    labels = [ax.xaxis.label, ax.yaxis.label, *ax.get_yticklabels()]
    legend = ax.get_legend().get_texts() if ax.get_legend() else []
    texts = [text for text in (*ax.texts, *labels, *legend) if not text.get_text().isascii()]
    lacking = frozenset("".join(text.get_text() for text in texts)) - {"\n"}
    for family in texts[0].get_fontfamily() if texts else ():
        lacking -= _covered(
            _manager().findfont(_manager().FontProperties(family=[family])), lacking
        )
    if not lacking:
        return
    families, unknown = _fallbacks(lacking)
    for text in texts:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        text.set_text(text.get_text().translate(dict.fromkeys(map(ord, unknown), STAND_IN)))
    if unknown:
        warn(
            f"no installed font has {''.join(sorted(unknown)[:10])!r}, so the plot shows {STAND_IN} "
            "there. Install one (on Debian: fonts-noto-cjk), or use the report."
        )
