"""The command `rgop`. Each subcommand loads the numeric libraries only when it runs."""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rgop._text import printable
from rgop._version import __version__
from rgop.cli.notes import notes_on_stderr
from rgop.cli.shares import doubt_shares
from rgop.errors import CertificateError, RgopError

_COMMANDS = ("optimize", "evaluate", "verify", "audit", "backtest", "stress", "reproduce")

_CHECK_FAILED, _UNUSABLE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        with notes_on_stderr():
            doubt_shares(args)
            code: int = args.run(args)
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


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rgop",
        description="Robust growth-optimal portfolios, with exactly checkable certificates.",
        epilog="Exit codes: 0 done, 1 a check failed, 2 unusable input or solver. "
        "Start with: rgop optimize --example",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rgop {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f"rgop.cli.{name}")
        # An abbreviation that works today would break when a later option shares its prefix.
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP, allow_abbrev=False
        )
        module.configure(command)
        # The full usage runs to twenty lines, and would bury the cause of an error.
        files = {"verify": " FILE", "reproduce": ""}.get(name, " [FILE ...]")
        command.usage = f"%(prog)s{files} [options]"
        command.set_defaults(run=module.run)
    return parser


def _complain(message: str) -> None:
    print(f"rgop: {printable(message)}", file=sys.stderr)
