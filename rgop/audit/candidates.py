"""A user's formula as something to evaluate, whether it came as text, from SymPy or as code."""

from __future__ import annotations

import cmath
import dataclasses
import inspect
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from rgop._base.validation import describe
from rgop.audit import expressions
from rgop.audit.quantities import GUARANTEE_ARGUMENTS, MP, Point, Quantity, argument_named, precise
from rgop.errors import DataError


class Candidate:
    """`tree` is None for a function. `seconds` adds up the cost of the evaluations so far.

    A function's cost is measured. An expression's is counted, so that its check is reproducible.
    """

    def __init__(self, formula: object, quantity: Quantity) -> None:
        self.quantity, self.seconds, self.last_wait = quantity, 0.0, 0.0
        self.tree: expressions.Tree | None = None
        if isinstance(formula, str):
            self.tree = expressions.parse(formula, quantity.arguments)
        elif any(base.__name__ == "Expr" for base in type(formula).__mro__):
            self.tree = expressions.from_sympy(formula, quantity.arguments)
        elif callable(formula):
            self.function = self._bound(formula)
        else:
            raise DataError(
                "The formula must be text, a SymPy expression or a function, not "
                f"{type(formula).__name__}."
            )
        if self.tree is not None:
            self.function = expressions.compiled(self.tree)
            self.seconds_each = expressions.microseconds(self.tree) / 1e6

    def _bound(self, function: Callable[..., Any]) -> Callable[[Any], Any]:
        """The function gets its arguments by name if it names them as we do, and else in order."""
        own = self.quantity.arguments
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):
            return lambda given: function(*given.values())
        known = (*own, *GUARANTEE_ARGUMENTS)
        names = {
            word: name for word in signature.parameters if (name := argument_named(word, known))
        }
        is_named = set(own) <= set(names.values()) or len(names) == len(signature.parameters)
        if is_named and len(set(names.values())) == len(names) and _binds(signature, **names):
            arguments = tuple(dict.fromkeys((*own, *names.values())))
            self.quantity = dataclasses.replace(self.quantity, arguments=arguments)
            return lambda given: function(**{word: given[name] for word, name in names.items()})
        if not _binds(signature, *own):
            raise DataError(f"The function must take the arguments ({', '.join(own)}).")
        return lambda given: function(*given.values())

    def value(self, point: Point, *, finer: bool = False) -> Any:
        """The claim at a point, or text that says why there is none.

        `finer` asks for more digits: a function is then given mpmath numbers in place of floats.
        """
        started, worked = time.perf_counter(), time.thread_time()
        try:
            claim = self._evaluated(point, finer)
            is_single = self.tree is None and np.size(claim) == 1
            number = np.asarray(claim).item() if is_single else claim
            if isinstance(number, bool) or not _is_number(number) or complex(number).imag:
                return f"returns {describe(claim)}"
            if not cmath.isfinite(number := complex(number)):
                return f"returns {number.real}"
            return claim if self.tree is not None else MP.mpf(number.real)
        except Exception as error:  # whatever a user's code raises is a finding
            return f"raises {type(error).__name__}: {str(error)[:200]}".removesuffix(": ")
        finally:
            if self.tree is None:
                # One long wait is a busy machine, but two in a row are the function's own.
                wait = time.perf_counter() - started
                self.seconds += max(time.thread_time() - worked, min(wait, self.last_wait))
                self.last_wait = wait
            else:
                self.seconds += self.seconds_each * (8 if finer else 1)

    def _evaluated(self, point: Point, finer: bool) -> Any:
        if self.tree is None:
            return self.function(self.quantity.by_name(map(MP.mpf, point) if finer else point))
        if not finer:
            return self.function(self.quantity.by_name(map(precise, point)))
        with MP.workdps(400):
            given = self.quantity.by_name(MP.mpf(repr(value)) for value in point)
            return expressions.compiled(self.tree)(given)


def _is_number(value: object) -> bool:
    return isinstance(value, complex) or (
        hasattr(value, "__float__") and not hasattr(value, "__len__")
    )


def _binds(signature: inspect.Signature, /, *positional: str, **named: str) -> bool:
    try:
        signature.bind(*positional, **named)
    except TypeError:
        return False
    return True
