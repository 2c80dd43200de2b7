"""The command `rgop`. Each subcommand loads the numeric libraries only when it runs."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence
from importlib import import_module

from rgop.cli.parser import build_parser, parse

__all__ = ["build_parser", "main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = parse(sys.argv[1:] if argv is None else argv)
    # Loaded only now, so that --help and a mistyped flag are answered at once.
    code: int = import_module("rgop.cli.dispatch").dispatch(options)
    return code
