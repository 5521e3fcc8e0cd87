"""Where a command reads and writes."""

from __future__ import annotations

import shutil
import sys
from typing import Any

import adtpf


def source_of(path: str) -> Any:
    if path == "-" and sys.stdin is None:
        raise adtpf.ModelError("standard input is closed.")
    return getattr(sys.stdin, "buffer", sys.stdin) if path == "-" else path


def target_of(path: str | None) -> Any:
    return getattr(sys.stdout, "buffer", sys.stdout) if path in (None, "-") else path


def show(text: str) -> None:
    if "utf" not in (getattr(sys.stdout, "encoding", None) or "utf").lower():
        text = text.replace("  ∞", "inf").replace("∞", "inf")
    print(text)


def width() -> int:
    return shutil.get_terminal_size((110, 24)).columns
