"""The strategies of a backtest, and the weights that each chooses at a refit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label
from rgop.errors import DataError, RgopError
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.estimation.checks import flat_assets
from rgop.estimation.estimators import Method, estimate_unscreened
from rgop.experiments.backtests.flat import limits_without, nearly_flat_assets
from rgop.experiments.backtests.history import Outlook
from rgop.experiments.classical import kelly_weights, markowitz_weights
from rgop.experiments.execution import Purpose, errors_about, stream
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.labels import PerAsset, invested_weights
from rgop.model.polytope import Polytope
from rgop.questions.portfolio import holding_of
from rgop.questions.portfolios import optimize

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


class Choice(NamedTuple):
    """The weights of one refit by strategy, and the assets that sat it out."""

    weights: dict[str, Floats]
    flat: Mask
    nearly_flat: Mask


class CalibrationError(DataError):
    """A window cannot size the moment ambiguity. The caller knows which remedies there are."""


class _Refit:
    """The optimising strategies on one date, over the assets that are not `absent`."""

    def __init__(self, fitting: Fitting, outlook: Outlook, absent: Mask) -> None:
        self.varying = ~absent
        self.fitting, self.past, self.horizon = fitting, outlook.past, outlook.horizon
        if absent.any():
            constraints, polytope = limits_without(absent, fitting.polytope, self.past)
            self.fitting = fitting._replace(constraints=constraints, polytope=polytope)
            self.past = self.past.loc[:, self.varying]
        seeds = stream(fitting.seed, Purpose.REFIT, outlook.period).integers(2**63, size=2)
        estimation_seed, self.calibration_seed = seeds.tolist()
        self.moments = estimate_unscreened(
            self.past, method=fitting.estimator, seed=estimation_seed
        )

    def weights(self, rule: str) -> Floats:
        weights = np.zeros(len(self.varying))
        weights[self.varying] = _OPTIMISERS[rule](self)
        return weights

    def robust(self, *, doubting: bool) -> Floats:
        best = optimize(
            self.moments,
            horizon=self.horizon,
            epsilon=self.fitting.epsilon,
            constraints=self.fitting.constraints,
            ambiguity=self._ambiguity() if doubting else None,
        )
        return holding_of(best).weights

    def _ambiguity(self) -> MomentAmbiguity:
        try:
            return calibrate_ambiguity(self.past, seed=self.calibration_seed)
        except DataError as error:
            rows, assets = self.past.shape
            raise CalibrationError(
                f"Cannot calibrate the moment ambiguity of {counted(assets, 'asset')} from "
                f"{counted(rows, 'row')}: the rows are too few for so many assets, or one asset "
                "seldom moves or repeats others."
            ) from error


_OPTIMISERS: dict[str, Callable[[_Refit], Floats]] = {
    "rgop": lambda now: now.robust(doubting=False),
    "rgop+": lambda now: now.robust(doubting=True),
    "kelly": lambda now: kelly_weights(now.moments, now.fitting.polytope),
    "half-kelly": lambda now: kelly_weights(now.moments, now.fitting.polytope, 2),
    "markowitz-1": lambda now: markowitz_weights(now.moments, now.fitting.polytope, 1),
    "markowitz-3": lambda now: markowitz_weights(now.moments, now.fitting.polytope, 3),
}
# It learns from all the periods invested in so far, not from a window.
UNIVERSAL = "universal"
BUILT_IN = ("rgop", "rgop+", "1/n", "kelly", "half-kelly", "markowitz-1", "markowitz-3", UNIVERSAL)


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


def built_in_weights(rules: Mapping[str, str], fitting: Fitting, outlook: Outlook) -> Choice:
    values, chosen = outlook.past.to_numpy(), {}
    flat = flat_assets(values) & any(rule in _OPTIMISERS for rule in rules.values())
    absent = flat
    # The strategies share one estimate, made when first needed.
    shared = cache(lambda: _Refit(fitting, outlook, flat))
    for name, rule in rules.items():
        if rule not in _OPTIMISERS:
            chosen[name] = np.full(len(flat), 1 / len(flat))
            continue
        with blamed_on(name, outlook.date):
            try:
                chosen[name] = shared().weights(rule)
            except CalibrationError:
                absent = flat | nearly_flat_assets(values)
                if absent.all() or (absent == flat).all():
                    raise
                chosen[name] = _Refit(fitting, outlook, absent).weights(rule)
    return Choice(chosen, flat, absent & ~flat)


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
