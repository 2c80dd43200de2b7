"""Which generated formulas a certificate supports, and a digest of each one's code."""

import ast
import contextlib
import hashlib
import inspect
import math
from collections.abc import Callable, Sequence
from functools import cache
from unittest import mock

from rgop.errors import RgopError
from rgop.formulas import _generated

_TOLERANCE = 1e-9


def supported_by(figures: Callable[[], Sequence[float]]) -> dict[str, str]:
    """Sensitivity analysis: the digests of the formulas in which a 1% error changes `figures`."""
    known = digests()
    with contextlib.ExitStack() as stack:
        spies = {name: stack.enter_context(_spy_on(name)) for name in known}
        expected = figures()

    def is_sensitive_to(name: str) -> bool:
        try:
            with _perturb(name):
                found = figures()
        except (RgopError, ArithmeticError, ValueError):
            return True
        pairs = zip(found, expected, strict=True)
        return not all(math.isclose(a, b, rel_tol=_TOLERANCE) for a, b in pairs)

    return {name: known[name] for name in known if spies[name].called and is_sensitive_to(name)}


def digests() -> dict[str, str]:
    """A short SHA-256 of each generated formula's statements, without its docstring."""
    return _digests(inspect.getsource(_generated))


@cache
def _digests(source: str) -> dict[str, str]:
    lines, found = source.splitlines(), {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef):
            arguments = [argument.arg for argument in node.args.args]
            body = "".join(lines[node.body[1].lineno - 1 : node.end_lineno])
            code = " ".join([*arguments, *body.split()])
            found[node.name] = hashlib.sha256(code.encode()).hexdigest()[:16]
    return found


def _spy_on(name: str) -> contextlib.AbstractContextManager[mock.Mock]:
    return mock.patch.object(_generated, name, wraps=getattr(_generated, name))


def _perturb(name: str) -> contextlib.AbstractContextManager[object]:
    formula = getattr(_generated, name)
    # Whole numbers keep the type of the result, which may be a fraction or an mpmath number.
    return mock.patch.object(_generated, name, lambda *x, **named: formula(*x, **named) * 101 / 100)
