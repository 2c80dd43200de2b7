"""The search for points at which a candidate differs from the true value by more than rounding."""

from __future__ import annotations

import cmath
import dataclasses
import functools
import inspect
import itertools
import math
import random
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from rgop._base.validation import describe
from rgop.audit import expressions
from rgop.audit.quantities import (
    GUARANTEE_ARGUMENTS,
    MP,
    Axis,
    Point,
    Quantity,
    argument_named,
    precise,
    true_value,
)
from rgop.errors import DataError

# Rounding may explain an error of this share of 1 + |true value|, and of each argument.
ROUNDING = 1e-14
# At ordinary parameters, it never explains this many times as much.
_BEYOND_ROUNDING = 1e9
# Up to this share, an error is put down to rounding if the claim ends in binary zeros.
_MOST_LOST_DIGITS = 1e-3
# Otherwise a gap must be this many times the scatter that rounding causes at nearby points.
_SIGNAL_TO_NOISE = 100
# Those points lie in two clusters, at these irregular distances in landmarks.
_NEARBY = [[scale * math.log(n) for n in range(11, 23)] for scale in (1e-12, 4e-4)]
# The candidate's cost, in seconds, at which each stage ends early.
_SAMPLING, _REFINING, _CONFIRMING, _ROUNDING_OFF = 1.2, 1.6, 2.1, 2.5
_DRAWS, _ORDINARY_DRAWS, _EDGE_DRAWS, _PATTERN_STEPS = 3500, 700, 500, 64


class Candidate:
    """A user's formula, from text, SymPy or code. Only the first two have a `tree`.

    `seconds` adds up the cost of the evaluations so far, which limits the search. A function's
    cost is measured. An expression's is counted, so that its check is reproducible.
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
        """Adapt a function: pass its arguments by name if it uses our names, or else in order."""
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


class Reading(NamedTuple):
    """The claimed and the true value at a point. `gap` is claimed − true, in high precision."""

    claimed: float
    true: float
    gap: float

    @property
    def relative_gap(self) -> float:
        return self.gap / (1 + abs(self.true))


@functools.lru_cache(8)
def sample(quantity: Quantity) -> list[Point]:
    """Seeded points: the corners, each axis alone, random draws, and the edge of the domain."""
    axes, draw = quantity.axes, random.Random(0)

    def drawn(axis: Axis, landmarks: list[float]) -> float:
        value = draw.choice(landmarks)
        return value if draw.random() < 0.4 else axis.moved(value, draw.uniform(-1, 1))

    plainest = tuple(axis.ordinary[0] for axis in axes)
    ends = ([min(x.ordinary), x.ordinary[0], x.ascending[0], x.ascending[-1]] for x in axes)
    points = list(itertools.product(*ends))
    for place, axis in enumerate(axes):
        counts = range(1, 400) if axis.kind is round else ()
        points += [_replaced(plainest, place, value) for value in (*axis.landmarks, *counts)]
    points += [tuple(drawn(x, x.ordinary) for x in axes) for _ in range(_ORDINARY_DRAWS)]
    points += [tuple(drawn(x, x.landmarks) for x in axes) for _ in range(_DRAWS)]
    for start in filter(quantity.in_own_domain, points[-_EDGE_DRAWS:]):
        place = draw.randrange(len(axes))
        line = [_replaced(start, place, value) for value in axes[place].landmarks]
        if beyond := [point for point in line if not quantity.in_own_domain(point)]:
            inside, outside = start, draw.choice(beyond)
            for _ in range(draw.randrange(4, 40)):
                value = axes[place].kind((inside[place] + outside[place]) / 2)
                if quantity.in_own_domain(middle := _replaced(start, place, value)):
                    inside = middle
                else:
                    outside = middle
            points += [inside, outside]
    # A costly candidate gets only the first points, which must then be of every kind.
    draw.shuffle(points)
    return list(dict.fromkeys([plainest, *points]))


def _replaced(point: Point, place: int, value: float) -> Point:
    return (*point[:place], value, *point[place + 1 :])


class Search:
    """Random sampling and pattern search over one candidate, with the outcome at every point."""

    def __init__(self, candidate: Candidate) -> None:
        self.candidate, self.quantity = candidate, candidate.quantity
        self.readings: dict[Point, Reading] = {}
        self.failures: dict[Point, str] = {}
        self.confirmed: dict[Point, bool] = {}
        for point in self._in_budget(_SAMPLING, sample(self.quantity)):
            self.read(point)

    def _in_budget(self, seconds: float, points: Iterable[Point]) -> Iterator[Point]:
        """Yield points, at least one, until the candidate's evaluations have cost `seconds`."""
        for point in points:
            yield point
            if self.candidate.seconds > seconds:
                return

    def _compare_at(self, point: Point, *, finer: bool = False) -> Reading | str | None:
        if (true := true_value(self.quantity, point)) is None:
            return None
        if isinstance(claim := self.candidate.value(point, finer=finer), str):
            return claim
        return Reading(float(claim), float(true), float(claim - true))

    def read(self, point: Point) -> Reading | None:
        if point not in self.readings and point not in self.failures:
            if isinstance(outcome := self._compare_at(point), str):
                self.failures[point] = outcome
            elif outcome is not None:
                self.readings[point] = outcome
        return self.readings.get(point)

    def fails(self, point: Point) -> bool:
        return self.read(point) is None and point in self.failures

    def gap(self, point: Point) -> float:
        """The claim less the truth, or 0 if there is no claim or rounding may explain the gap."""
        if (reading := self.read(point)) is None or abs(reading.relative_gap) <= ROUNDING:
            return 0.0
        if point not in self.confirmed:
            self.confirmed[point] = self._is_beyond_noise(point, reading)
        return reading.gap if self.confirmed[point] else 0.0

    def _is_beyond_noise(self, point: Point, reading: Reading) -> bool:
        most_noise = abs(reading.gap) / _SIGNAL_TO_NOISE
        rounding = ROUNDING * (1 + abs(reading.true)) + self._sensitivity(point)
        if abs(reading.gap) <= rounding:
            return False
        if self.candidate.tree is not None:
            finer = self._compare_at(point, finer=True)
            return isinstance(finer, Reading) and abs(finer.gap - reading.gap) < most_noise
        if abs(reading.gap) > _BEYOND_ROUNDING * rounding and self.quantity.is_ordinary(point):
            return True
        # Cancellation, or single precision, leaves no binary digits much finer than the error.
        lacks_digits = reading.claimed % 2.0 ** (math.frexp(reading.gap)[1] - 4) == 0
        if lacks_digits and abs(reading.relative_gap) < _MOST_LOST_DIGITS:
            return False
        # One smooth side is enough: the other may leave the domain, or a corner that is wrong.
        return any(
            all(self._is_smooth(point, [side * x for x in steps], most_noise) for steps in _NEARBY)
            for side in (1, -1)
        )

    def _sensitivity(self, point: Point) -> float:
        """How far the true value moves if each argument is off by rounding."""
        everywhere = dataclasses.replace(self.quantity, all_parameters=True)
        nudged = (_replaced(point, i, value * (1 - ROUNDING)) for i, value in enumerate(point))
        true, values = true_value(self.quantity, point), (true_value(everywhere, x) for x in nudged)
        return float(sum(abs(value - true) for value in values if value is not None))

    def _is_smooth(self, point: Point, steps: list[float], most_noise: float) -> bool:
        """Whether the gaps in a cluster of points lie on a line, in floats and in more digits."""
        ends: list[float] = []
        is_costly = self.candidate.seconds > _SAMPLING
        for step in (steps[0], steps[-1], *steps[1 : 2 if is_costly else -1]):
            moves = enumerate(zip(self.quantity.axes, point, strict=True))
            near = tuple(axis.moved(value, step * 0.83**place) for place, (axis, value) in moves)
            if not isinstance(reading := self._compare_at(near), Reading):
                return False
            if len(ends) < 2:
                ends.append(reading.gap)
            on_line = ends[0] + (ends[-1] - ends[0]) * (step - steps[0]) / (steps[-1] - steps[0])
            finer = self._compare_at(near, finer=True)
            gaps = [each.gap for each in (reading, finer) if isinstance(each, Reading)]
            if any(abs(gap - on_line) > most_noise for gap in gaps):
                return False
        return True

    def refine(self) -> None:
        """Pattern search for higher and for lower gaps, from the best points by three measures."""
        ordinary = list(filter(self.quantity.is_ordinary, self.readings))
        for sign in (1, -1):
            for field, points, count in (
                ("gap", ordinary, 3),
                ("gap", list(self.readings), 1),
                ("relative_gap", list(self.readings), 1),
            ):
                score = functools.partial(self._score, field, sign)
                for start in sorted(points, key=score, reverse=True)[:count]:
                    self._pattern_search(start, score)

    def _score(self, field: str, sign: int, point: Point) -> float:
        return -math.inf if (x := self.read(point)) is None else sign * float(getattr(x, field))

    def _pattern_search(self, best: Point, score: Callable[[Point], float]) -> None:
        axes = self.quantity.axes
        steps = [1.0] * len(axes)
        for turn in range(_PATTERN_STEPS):
            if self.candidate.seconds > _REFINING:
                return
            place = turn % len(axes)
            values = (axes[place].moved(best[place], sign * steps[place]) for sign in (1, -1))
            start, best = best, max(best, *(_replaced(best, place, x) for x in values), key=score)
            if best == start:
                steps[place] /= 3

    def first(self, points: Iterable[Point], holds: Callable[[Point], bool]) -> Point | None:
        return next(filter(holds, self._in_budget(_CONFIRMING, points)), None)

    def in_round_numbers(self, point: Point, holds: Callable[[Point], bool]) -> Point:
        """Simplify a point that `holds`, by moving each value to a landmark or to fewer digits."""
        for place, axis in [*enumerate(self.quantity.axes)] * 2:
            shortened = (axis.kind(float(f"{point[place]:.{n}g}")) for n in range(1, 16))
            values = [*axis.landmarks, *shortened]
            values = [x for x in values if axis.ascending[0] <= x <= axis.ascending[-1]]
            trials = self._in_budget(_ROUNDING_OFF, (_replaced(point, place, x) for x in values))
            point = next(filter(holds, trials), point)
        return point
