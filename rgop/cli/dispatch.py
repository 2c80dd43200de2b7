"""Running the chosen command, and turning its failures into messages and exit codes."""

import contextlib
import os
import sys
from importlib import import_module

from rgop._base.text import printable
from rgop.cli.options import Options
from rgop.cli.output import notes_on_stderr
from rgop.cli.parser import COMMANDS
from rgop.cli.unit_checks import warn_of_percentages
from rgop.errors import CertificateError, RgopError

_CHECK_FAILED, _UNUSABLE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def dispatch(options: Options) -> int:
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
