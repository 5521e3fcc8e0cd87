"""The ``adtpf`` command. Exit codes: 2 for bad input, 1 for a limit, 130 for Ctrl-C."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from adtpf import Error, LimitError

from .._public.terminal import printable
from .parser import make_parser


def _say(kind: str, message: object) -> None:
    lines = map(printable, str(message).split("\n"))
    print(f"adtpf: {kind}: " + "\n".join(lines), file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", message)


def _run(argv: Sequence[str] | None) -> int:
    arguments = make_parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("always", UserWarning)
        try:
            arguments.run(arguments)
        except (Error, MemoryError) as error:
            _say("error", str(error) or "out of memory.")
            return 1 if isinstance(error, LimitError | MemoryError) else 2
        except KeyboardInterrupt:
            return 130
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run(argv)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), 1
        )  # or Python would try to flush again as it exits
        if isinstance(error, BrokenPipeError):
            return 141
        _say("error", f"cannot write the output: {error.strerror}.")
        return 1
