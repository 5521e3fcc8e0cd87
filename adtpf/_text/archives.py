"""Zip archives, within the limit on a file's size."""

from __future__ import annotations

import io
import zipfile

from .._records.errors import ModelError
from .files import MOST_BYTES


def open_archive(data: bytes, file: str, noun: str) -> zipfile.ZipFile:
    """No part unpacks to more than its stated size: zipfile stops there."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise ModelError(f"{file}: the {noun} is damaged or cut off: {error}.") from None
    if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
        raise ModelError(
            f"{file}: the {noun} unpacks to more than the limit of {MOST_BYTES >> 20} MiB."
        )
    if any(part.compress_type not in (0, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        raise ModelError(f"{file}: the {noun} is packed by a method whose size cannot be limited.")
    return archive


def read_part(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)
