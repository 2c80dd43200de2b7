"""The command `rgop`. Each subcommand loads the numeric libraries only when it runs."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rgop._base.text import printable
from rgop.cli.output import notes_on_stderr
from rgop.cli.parser import COMMANDS, build_parser, parse
from rgop.cli.unit_checks import warn_of_percentages
from rgop.errors import CertificateError, RgopError

__all__ = ["build_parser", "main"]

_CHECK_FAILED, _UNUSABLE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = parse(sys.argv[1:] if argv is None else argv)
    try:
        with notes_on_stderr():
            warn_of_percentages(options)
            code: int = import_module(f"rgop.cli.{COMMANDS[options.command].module}").run(options)
            sys.stdout.flush()
    except RgopError as error:
        _complain(str(error))
        return _CHECK_FAILED if isinstance(error, CertificateError) else _UNUSABLE
    except MemoryError:
        _complain("Out of memory. Use fewer assets, rows or samples.")
        return _UNUSABLE
    except KeyboardInterrupt:
        _complain("Interrupted.")
        return _INTERRUPTED
    except OSError as error:
        # Python flushes stdout again on exit, and would report the same failure with a traceback.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        _complain(f"Input or output failed: {error}.")
        return _UNUSABLE
    return code


def _complain(message: str) -> None:
    print(f"rgop: {printable(message)}", file=sys.stderr)
