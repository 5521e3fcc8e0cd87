"""The formats, and the choice among them."""

from __future__ import annotations

import os

from .._records.draft import Draft, paused_collector
from .._records.errors import ModelError, listing, quote
from .._records.model import Model
from .._text.files import File, decode, format_for, read_content, write_content
from . import (
    adtool,
    attack_flow,
    attck,
    dot,
    graphml,
    json_model,
    mal,
    mermaid,
    mulval,
    outline,
    terms,
)
from .format import Format, Options, Source

# A file goes to the first that recognises it.
FORMATS = (
    attack_flow.FORMAT,
    attck.FORMAT,
    mal.FORMAT,
    json_model.FORMAT,
    mulval.FORMAT,
    graphml.FORMAT,
    adtool.FORMAT,
    terms.FORMAT,
    outline.FORMAT,
    dot.FORMAT,
    mermaid.FORMAT,
)
READERS = {format.name: format for format in FORMATS if format.read}
WRITERS = {format.name: format.write for format in FORMATS if format.write}
EXTENSIONS = {extension: format.name for format in FORMATS for extension in format.extensions}


def _recognise(source: Source) -> Format:
    if not source.head:
        raise ModelError(f"{source.file}: the file is empty.")
    if (
        outline.is_named_so(source)
        and not terms.OPENING.match(source.head)
        and not source.head.startswith(("{", "<?", "<adtree", "<sandtree", "<graphml"))
    ):
        return outline.FORMAT
    for format in FORMATS:
        if format.recognises and format.recognises(source):
            return format
    titles = "; ".join(format.title for format in READERS.values())
    raise ModelError(
        f"{source.file}, line 1: this is not a model that adtpf reads ({titles}). It begins "
        f"{quote(source.head[:40])}. A table of values goes in values=..., or --values."
    )


def _refuse_binary(content: bytes | str, file: str) -> None:
    if isinstance(content, bytes) and content.startswith(b"\xac\xed"):
        raise ModelError(
            f"{file}: this is a serialised Java object, as ADTool's .adt files are. Open it in "
            "ADTool, export it as XML, and load that."
        )
    if isinstance(content, bytes) and content.startswith(b"PK\3\4"):
        raise ModelError(
            f"{file}: this is a workbook or an archive, not a model. Give it as values, controls, or a MAL language."
        )


def read_draft(file: File, format: str | None, encoding: str | None, options: Options) -> Draft:
    if format is not None and format not in READERS:
        raise ModelError(f"adtpf reads the formats {listing(list(READERS))}, not {quote(format)}.")
    content, name = read_content(file)
    _refuse_binary(content, name)
    source = Source(
        decode(content, name, encoding),
        name,
        name if os.path.isfile(name) else None,
        encoding,
        options,
    )
    del content
    chosen = READERS[format] if format else _recognise(source)
    for option, value in options._asdict().items():
        if value is not None and option not in chosen.options:
            titles = "; ".join(other.title for other in FORMATS if option in other.options)
            raise ModelError(f"{name}: {chosen.title} takes no {option}. That is for {titles}.")
    assert chosen.read
    return chosen.read(source)


def write_model(model: Model, target: File, format: str | None) -> None:
    write = WRITERS[format_for(target, format, tuple(WRITERS), "json", EXTENSIONS)]
    with paused_collector():
        text = write(model)
    write_content(target, text)
