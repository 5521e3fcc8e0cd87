"""Files of the Mappings Explorer, which say what a framework's controls do about each technique."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._records.draft import Controls, Guard
from .._records.errors import ModelError
from .sheets import Sheet
from .step_names import text_of, tidied

FIELDS = ("capability_id", "attack_object_id")


def _counts(row: Mapping[str, Any]) -> bool:
    kind, category, score = (
        text_of(row.get(k)).lower() for k in ("mapping_type", "score_category", "score_value")
    )
    return kind == "mitigates" or (category, score) == ("protect", "significant")


def read_mappings(rows: Any, file: str) -> Controls:
    if not isinstance(rows, list):
        raise ModelError(f'{file}: "mapping_objects" must be a list.')
    names: dict[str, str] = {}
    guards = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping) or (_counts(row) and not all(map(row.get, FIELDS))):
            raise ModelError(
                f"{file}, mapping {number}: it needs a capability_id and an attack_object_id. Is the file cut off?"
            )
        if _counts(row):
            id, technique = (tidied(text_of(row[field])) for field in FIELDS)
            name = names.setdefault(
                id, tidied(f"{id} {text_of(row.get('capability_description'))}")
            )
            guards.append(Guard(name, technique))
    if not guards:
        raise ModelError(
            f"{file}: no mapping says mitigates, or protect with the score significant, so it has no controls."
        )
    return Controls(file, {name: {} for name in names.values()}, guards)


def mapping_rows(sheet: Sheet) -> list[dict[Any, Any]]:
    """Return the mappings in a sheet, if it is the Explorer's."""
    if not sheet.rows or not all(field in sheet.rows[0][1] for field in FIELDS):
        return []
    return [dict(zip(sheet.rows[0][1], row, strict=False)) for _, row in sheet.rows[1:]]
