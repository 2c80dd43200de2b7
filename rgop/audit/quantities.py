"""The generated formulas as references: their arguments, their domains and their true values."""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import mpmath
import numpy as np

from rgop._base.validation import describe
from rgop.errors import DataError
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import guaranteed_growth

# The values of a quantity's arguments. A float stands for its shortest decimal.
Point: TypeAlias = tuple[float, ...]

MP = mpmath.MPContext()
MP.dps, MP.trap_complex = 80, True
GUARANTEE_ARGUMENTS = ("mean", "std", "horizon", "epsilon")
_GUARANTEES = ("growth_rate", "growth_rate_mirrored", "growth_rate_saturated")
# A larger value is a pole that rounding missed, or may overflow a right formula in floats.
_LARGEST_VALUE = 1e60


class Axis:
    """The landmark values of an argument: the ordinary ones, plainest first, then the extreme."""

    def __init__(self, ordinary: str, extreme: str, aliases: str = "", *, whole: bool = False):
        self.kind = round if whole else float
        self.ordinary = [self.kind(float(text)) for text in ordinary.split()]
        self.landmarks = self.ordinary + [self.kind(float(text)) for text in extreme.split()]
        self.ascending, self.aliases = sorted(self.landmarks), aliases.split()

    def moved(self, value: float, step: float) -> float:
        """`value` moved by `step` landmarks, interpolating between them. The ends reflect."""
        last = len(self.ascending) - 1
        place = np.interp(value, self.ascending, range(last + 1)) + step
        return self.kind(np.interp(last - abs(last - abs(place)), range(last + 1), self.ascending))


_SIGNED = "0.01 0 0.1 0.05 0.02 0.005 0.001 -0.01 -0.05", "1e-4 1e-6 -1e-4 -0.2 0.5 -1 1 10 -10"
_POSITIVE = "1 2 0.5 5 10 50", "0.1 0.01 100 1000"
_COUNTS = "120 12 1 2 3 4 5 10 24 60 250 600 1200", "2500 1e4 1e5 1e6 1e7 1e9 1e12"
AXES = {
    "mean": Axis(
        _SIGNED[0], f"{_SIGNED[1]} 0.2 -0.5 2 1.5 0.8 0.9 0.99 1.01 1.1 -2 -100", "m mu μ"
    ),
    "std": Axis(
        "0.04 0.1 0.2 0.02 0.01 0.005 0.3",
        "0.5 1 2 5 10 100 1000 0.001 1e-4 1e-5 1e-6 1e-7 1e-9",
        "s sigma σ sd stdev vol",
    ),
    "horizon": Axis(*_COUNTS, "T t", whole=True),
    "epsilon": Axis(
        "0.05 0.1 0.01 0.02 0.25 0.5",
        "0.75 0.9 0.99 0.999 0.9999 0.999999 0.999999999 0.001 1e-4 1e-5 1e-6 1e-7 1e-9 1e-12",
        "eps ε ϵ varepsilon",
    ),
    "delta1": Axis("0.01 0 0.1 0.5", "1e-4 1e-8 1 10 100", "δ1 delta_1"),
    "delta2": Axis("2 1 1.5 3", "1.001 10 100 1e4", "δ2 delta_2"),
    "k": Axis(_POSITIVE[0], f"{_POSITIVE[1]} 0"),
    "c": Axis(_POSITIVE[0], f"{_POSITIVE[1]} 0"),
    "rho": Axis(*_POSITIVE, "ϱ ρ risk_aversion"),
    "target": Axis(*_SIGNED, "γ gamma growth_rate"),
    "max_loss": Axis("0.3 0.1 0.5 0.05", "0.01 0.001 1e-4 0.75 0.9 0.99 0.999999", "L"),
    "curvature": Axis("2 1 1.25 1.5 5", "0.5 10 100", "λ lambda h"),
    "sharpe": Axis("0.2 0.1 0.5 1", "0.01 1e-4 2 10 100", "S"),
    "distance": Axis("1 0.99 0.9 1.1", "0 0.5 0.1 0.001 2 100", "D"),
    "margin": Axis("0.01 0.1 0.001", "1e-4 1e-6 1 100", "M"),
    "theta": Axis(*_POSITIVE, "θ"),
    "drift": Axis(*_SIGNED, "g"),
    "dip": Axis(*_SIGNED, "d"),
    "periods": Axis(f"{_COUNTS[0]} 0", _COUNTS[1], "t", whole=True),
    "tolerance": Axis(*_POSITIVE, "τ tau"),
    "variance_ratio": Axis(*_POSITIVE, "v"),
    "rows": Axis(*_COUNTS, "N", whole=True),
    "exponent": Axis(*_SIGNED, "x"),
}
_ANY_OTHER_AXIS = Axis(*_POSITIVE)


class _Step(NamedTuple):
    """An argument of generated code that is itself a function of the quantity's arguments."""

    arguments: tuple[str, ...]
    value: Callable[..., Any]


_STEPS = {
    "risk_aversion": _Step(("rho",), MP.mpf),
    "growth_rate": _Step(("target",), MP.mpf),
    "log_floor": _Step(("max_loss",), lambda loss: MP.log(1 - loss)),
    "rise": _Step(("theta", "max_loss"), lambda theta, loss: (1 - loss) ** -theta - 1),
    "log_epsilon": _Step(("epsilon",), MP.log),
    "expm1_xt": _Step(("exponent", "horizon"), lambda x, periods: MP.exp(x * periods) - 1),
    "expm1_x": _Step(("exponent",), lambda x: MP.exp(x) - 1),
}


def _above(greater: float, lesser: float, by: float = 1e-5) -> bool:
    """Whether `greater` exceeds `lesser` by a relative margin, to keep floats clear of a pole."""
    return greater - lesser > by * (abs(greater) + abs(lesser))


def _threshold(p: Any) -> float:
    return float(formulas.a2_threshold(p.std, p.horizon, p.epsilon))


def _a2(p: Any, curvature: float = 1) -> bool:
    return _above(1 / curvature, p.mean + _threshold(p), by=1e-12)


def _markowitz(p: Any) -> float:
    return float(formulas.risk_aversion(p.mean, p.std, p.horizon, p.epsilon))


# Where each formula is meant to hold, if that is less than all of its axes.
_DOMAINS: dict[str, Callable[[Any], bool]] = {
    "growth_rate": _a2,
    "growth_rate_mirrored": lambda p: _above(p.mean, 1 + _threshold(p)),
    "growth_rate_saturated": lambda p: _above(_threshold(p), abs(1 - p.mean)),
    "scaled_growth_rate": lambda p: p.curvature >= 1 and _a2(p, p.curvature),
    "risk_aversion": _a2,
    "risk_aversion_from_coefficients": lambda p: _above(1 + p.k * p.std, p.mean),
    "kelly_from_markowitz": lambda p: _above(1, -p.rho * p.mean),
    "kelly_risk_aversion": lambda p: _a2(p) and _above(1, -_markowitz(p) * p.mean),
    "kelly_risk_aversion_printed": lambda p: _a2(p) and _above(1, _markowitz(p) * p.mean),
    "kelly_tolerance_inverse": lambda p: _above(p.std, p.delta1**0.5 * p.tolerance),
    "log_curvature_series": lambda p: p.max_loss <= 0.5,
    "break_even_horizon": lambda p: _above(p.sharpe, p.delta1**0.5),
    "failure_probability": lambda p: (
        p.distance > 0
        and _above(p.margin, formulas.saturation_margin(p.distance, p.std, p.horizon))
    ),
    "crash_probability": lambda p: _above(p.mean, -p.max_loss),
    "calm_return": lambda p: _above(p.mean, -p.max_loss),
    "effective_horizon": lambda p: p.variance_ratio <= p.horizon,
    "equal_correlation": lambda p: p.variance_ratio <= p.horizon,
    # A candidate may well add up the terms one by one.
    "geometric_sum": lambda p: p.horizon <= 10_000,
}


@dataclass(frozen=True)
class Quantity:
    """A generated formula, over its own domain or over `all_parameters`."""

    name: str
    arguments: tuple[str, ...]
    all_parameters: bool

    @classmethod
    def named(cls, name: object, all_parameters: bool) -> Quantity:
        names = [each for each, _ in inspect.getmembers(formulas, inspect.isfunction)]
        if not isinstance(name, str) or name not in names:
            close = difflib.get_close_matches(str(name)[:100], names) or names
            raise DataError(f"There is no quantity {describe(name)}. Try {', '.join(close)}.")
        arguments = (each for step in _steps(name) for each in step.arguments)
        return cls(name, tuple(dict.fromkeys(arguments)), all_parameters)

    @property
    def is_guarantee(self) -> bool:
        return self.name in _GUARANTEES

    @functools.cached_property
    def axes(self) -> list[Axis]:
        return [AXES.get(name, _ANY_OTHER_AXIS) for name in self.arguments]

    def by_name(self, point: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self.arguments, point, strict=True))

    def in_own_domain(self, point: Point) -> bool:
        condition = _DOMAINS.get(self.name)
        return condition is None or condition(SimpleNamespace(**self.by_name(point)))

    def is_ordinary(self, point: Point) -> bool:
        pairs = zip(self.axes, point, strict=True)
        return all(min(axis.ordinary) <= value <= max(axis.ordinary) for axis, value in pairs)


@functools.cache
def _steps(name: str) -> list[_Step]:
    parameters = inspect.signature(getattr(formulas, name)).parameters
    return [_STEPS.get(each, _Step((each,), MP.mpf)) for each in parameters]


@functools.lru_cache(2**15)
def true_value(quantity: Quantity, point: Point) -> Any:
    """The quantity in high precision, or None at a point that is not to be tried."""
    if not (quantity.all_parameters or quantity.in_own_domain(point)):
        return None
    given = quantity.by_name(map(precise, point))
    formula = guaranteed_growth if quantity.is_guarantee else getattr(formulas, quantity.name)
    try:
        value = formula(*(x.value(*map(given.get, x.arguments)) for x in _steps(quantity.name)))
    except (ArithmeticError, ValueError):
        return None
    return value if abs(value) < _LARGEST_VALUE else None


@functools.lru_cache(2**12)
def precise(value: float) -> Any:
    return MP.mpf(repr(value))


def argument_named(word: str, arguments: Iterable[str]) -> str | None:
    """The argument that a user's word stands for. Only a single letter's case matters."""
    for name in arguments:
        known = [name, *AXES.get(name, _ANY_OTHER_AXIS).aliases]
        if word in known or (len(word) > 1 and word.lower() in known):
            return name
    return None
