"""The strategies of a backtest, and the weights that each chooses at a refit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rgop.data._messages import label
from rgop.data.calibration import calibrate_ambiguity
from rgop.data.estimation import Method, estimate
from rgop.errors import DataError, RgopError
from rgop.experiments.backtests.history import Outlook
from rgop.experiments.classical import kelly_weights, markowitz_weights
from rgop.experiments.execution import Purpose, errors_about, stream
from rgop.model.assumptions import invested_weights
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset
from rgop.model.moments import Moments
from rgop.model.polytope import Polytope
from rgop.portfolios import optimize

OwnStrategy: TypeAlias = Callable[[pd.DataFrame], PerAsset]
Strategy: TypeAlias = str | OwnStrategy
Strategies: TypeAlias = Strategy | Iterable[Strategy] | Mapping[str, Strategy] | None


class Fitting(NamedTuple):
    """The settings that every refit shares."""

    epsilon: float
    estimator: Method
    constraints: Constraints | None
    polytope: Polytope
    seed: int


class _Refit:
    """The built-in strategies on one date. They share one estimate, made when first needed."""

    def __init__(self, fitting: Fitting, outlook: Outlook) -> None:
        self.fitting, self.past, self.horizon = fitting, outlook.past, outlook.horizon
        seeds = stream(fitting.seed, Purpose.REFIT, outlook.period).integers(2**63, size=2)
        self.estimation_seed, self.calibration_seed = seeds.tolist()

    @cached_property
    def moments(self) -> Moments:
        return estimate(self.past, method=self.fitting.estimator, seed=self.estimation_seed)

    def robust(self, *, doubting: bool) -> Floats:
        ambiguity = calibrate_ambiguity(self.past, seed=self.calibration_seed) if doubting else None
        return optimize(
            self.moments,
            horizon=self.horizon,
            epsilon=self.fitting.epsilon,
            constraints=self.fitting.constraints,
            ambiguity=ambiguity,
        )._weights


_RULES: dict[str, Callable[[_Refit], Floats]] = {
    "rgop": lambda now: now.robust(doubting=False),
    "rgop+": lambda now: now.robust(doubting=True),
    "1/n": lambda now: np.full(now.past.shape[1], 1 / now.past.shape[1]),
    "kelly": lambda now: kelly_weights(now.moments, now.fitting.polytope),
    "half-kelly": lambda now: kelly_weights(now.moments, now.fitting.polytope, 2),
    "markowitz-1": lambda now: markowitz_weights(now.moments, now.fitting.polytope, 1),
    "markowitz-3": lambda now: markowitz_weights(now.moments, now.fitting.polytope, 3),
}
# It learns from all the periods invested in so far, not from a window.
UNIVERSAL = "universal"
BUILT_IN = (*_RULES, UNIVERSAL)


def named_strategies(strategies: Strategies) -> dict[str, Strategy]:
    """Each strategy under the name that its results will carry."""
    if strategies is None:
        strategies = BUILT_IN
    if isinstance(strategies, Mapping):
        pairs = list(strategies.items())
    else:
        is_single = isinstance(strategies, str) or not isinstance(strategies, Iterable)
        listed = [strategies] if is_single else list(strategies)  # type: ignore[arg-type]
        pairs = [(_name(strategy), strategy) for strategy in listed]
    named: dict[str, Strategy] = {}
    for name, strategy in pairs:
        if not (callable(strategy) or (isinstance(strategy, str) and strategy in BUILT_IN)):
            raise DataError(
                f"'{label(strategy)}' is not a strategy. Choose from {', '.join(BUILT_IN)}; in "
                "Python, a function from past returns to weights is one too."
            )
        if not isinstance(name, str):
            raise DataError(f"A strategy's name must be text, not {label(name)}.")
        if name in named:
            raise DataError(
                f"Two strategies are called '{label(name)}'. List each once, or name them in a "
                "dictionary."
            )
        named[name] = strategy
    if not named:
        raise DataError(f"strategies is empty. Choose from {', '.join(BUILT_IN)}.")
    return named


def _name(strategy: object) -> str:
    if isinstance(strategy, str):
        return strategy
    return getattr(strategy, "__name__", type(strategy).__name__)


def built_in_weights(
    rules: Mapping[str, str], fitting: Fitting, outlook: Outlook
) -> dict[str, Floats]:
    now, chosen = _Refit(fitting, outlook), {}
    for name, rule in rules.items():
        with blamed_on(name, outlook.date):
            chosen[name] = _RULES[rule](now)
    return chosen


def own_weights(name: str, strategy: OwnStrategy, outlook: Outlook) -> Floats:
    # Taken first, since the strategy may rename the columns of its copy.
    assets = outlook.past.columns.copy(deep=True)
    with blamed_on(name, outlook.date):
        try:
            answer = strategy(outlook.past)
        except (RgopError, MemoryError):
            raise
        except Exception as error:
            raise DataError(f"{type(error).__name__}: {error}") from error
        return invested_weights(answer, assets, len(assets))


def blamed_on(name: str, date: object) -> AbstractContextManager[None]:
    return errors_about(f"Strategy '{label(name)}' failed at {label(date)}")
