"""One date's estimate and constraints, and the weights that are optimal under them."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.text import counted, listing
from rgop.analysis.held_out import cross_validate_evaluation
from rgop.errors import DataError, InfeasibleError, RgopError
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.estimation.factors import FactorChoice
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Estimator, apply_estimator, check_estimator, refit_by
from rgop.experiments.backtests.history import EstimationWindow
from rgop.experiments.backtests.measures import reinvested_in
from rgop.experiments.classical import CLASSICAL_RULES, classical_weights
from rgop.experiments.execution import StreamPurpose, stream, user_errors
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Evaluation
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints, bound_array, checked_constraints, polytope_of
from rgop.model.dependence import shortest_horizon
from rgop.model.moments import Moments
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.model.question import Question, with_cash

# Beyond the least turnover, so that rounding cannot leave the solver without a portfolio.
_ROOM = 1e-10


class FitSettings(NamedTuple):
    """The settings that every refit shares. `limits` cover every asset, and then any cash."""

    estimator: Estimator
    factors: FactorChoice
    constraints: Constraints
    limits: Polytope
    # The arguments of `optimize` that are the same at every refit.
    options: Mapping[str, Any]
    horizon: int | None
    # What the strategies that optimise take a trade to cost, if anything.
    cost: float | None
    seed: int
    assumptions: Assumptions

    @property
    def needs_holdings(self) -> bool:
        return self.cost is not None or self.constraints.max_turnover is not None

    @property
    def size(self) -> int:
        return len(self.limits.lower)

    @property
    def cash(self) -> Indices:
        """The place of cash among the weights, if there is any."""
        return np.arange(self.size - (self.options["cash_rate"] is not None), self.size)


def checked_settings(
    assets: pd.Index[Any],
    estimator: Estimator,
    factors: FactorChoice,
    constraints: Constraints | None,
    horizon: int | None,
    cost: float | None,
    seed: int,
    **options: Any,
) -> FitSettings:
    """Check the settings as `optimize` would, before there is an estimate."""
    check_estimator(estimator, factors)
    stand_in = Moments([0.0], [[0.01]])
    asked = Question.checked(stand_in, horizon=... if horizon is None else horizon, **options)
    if asked.has_cash:
        assets = with_cash(assets)
    constraints = checked_constraints(constraints)
    limits = stated_limits(constraints, assets, cash=asked.has_cash)
    return FitSettings(
        estimator,
        factors,
        _with_limits(constraints, limits),
        limits,
        {name: getattr(asked, name) for name in options},
        None if horizon is None else asked.horizon,
        cost,
        seed,
        guarantee_of(known := asked._replace(ambiguity=None)).assumptions(known),
    )


class CalibrationError(DataError):
    """The bootstrap cannot calibrate the ambiguity set on a window. The caller adds the remedy."""


class WindowFit:
    """The estimate over the window's assets that are not `absent`.

    `places` says where its assets, and then cash, stand among all of the backtest's.
    `over_turnover` names the rules that had to trade more than `max_turnover`.
    """

    def __init__(self, settings: FitSettings, window: EstimationWindow, absent: Mask) -> None:
        if absent.all():
            raise DataError(
                "The returns of every asset are constant over these "
                f"{counted(len(window.past), 'row')}. Choose dates on which they vary."
            )
        self.settings, self.window, self.absent = settings, window, absent
        self.horizon = settings.horizon or max(
            window.horizon, shortest_horizon(settings.options["dependence"])
        )
        seeds = stream(settings.seed, StreamPurpose.REFIT, window.period).integers(2**63, size=2)
        self.estimation_seed, self.calibration_seed = seeds.tolist()
        past = window.past.loc[:, ~absent] if absent.any() else window.past
        with user_errors() if callable(settings.estimator) else contextlib.nullcontext():
            self.moments, covered = apply_estimator(
                settings.estimator, past, self.estimation_seed, settings.factors
            )
        self.past = past.iloc[:, covered] if callable(settings.estimator) else past
        self.places = np.append(window.places[~absent][covered], settings.cash)
        self.optima: dict[str, Evaluation] = {}
        self.over_turnover: set[str] = set()
        self._ambiguity: MomentAmbiguity | None = None

    def weights(self, rule: str, holdings: Floats) -> Floats:
        """The rule's optimal weights. Forced sales come first, so they count against no limit."""
        (limits, constraints), trading = self._constraints, {}
        if self.settings.needs_holdings:
            held = reinvested_in(holdings, self.places)[self.places]
            trading = {"holdings": held, "cost": self.settings.cost}
            if constraints.max_turnover is not None:
                most = _feasible_turnover(limits, held, constraints.max_turnover)
                if most is not None and most > constraints.max_turnover:
                    self.over_turnover.add(rule)
                constraints = dataclasses.replace(constraints, max_turnover=most)
        question = self.question(rule, constraints=constraints, **trading)
        weights = np.zeros(self.settings.size)
        if rule in CLASSICAL_RULES:
            weights[self.places] = classical_weights(question, rule)
        else:
            self.optima[rule] = guarantee_of(question).optimum(question)
            weights[self.places] = self.optima[rule].weights
        return weights

    def question(self, rule: object, **changes: Any) -> Question:
        """The optimisation problem of a strategy, on this estimate."""
        options = {**self.settings.options, "horizon": self.horizon, **changes}
        if rule == "rgop+":
            options["ambiguity"] = self._calibrated()
        return Question.checked(self.moments, **options)

    def out_of_sample(self) -> OutOfSample | None:
        """The cross-validated returns of "rgop", if the window and the guarantee allow them.

        A user's estimator is not asked for them, since it may count on getting whole windows.
        """
        if callable(method := self.settings.estimator):
            return None
        refit = refit_by(method, self.estimation_seed, self.past.columns, self.settings.factors)
        try:
            return cross_validate_evaluation(self.optima["rgop"], refit)
        except RgopError:
            return None

    @cached_property
    def _constraints(self) -> tuple[Polytope, Constraints]:
        """The constraints on this estimate's assets. Only a strategy that optimises needs them."""
        settings = self.settings
        if np.array_equal(self.places, np.arange(settings.size)):
            return settings.limits, settings.constraints
        limits = limits_over(settings.limits, self.places)
        try:
            if len(self.places) < settings.size:
                require_feasible(limits)
        except InfeasibleError as error:
            if self.absent.any():
                raise InfeasibleError(
                    f"The returns of {listing(self.window.past.columns[self.absent])} are "
                    f"constant, or nearly so, over these {counted(len(self.past), 'row')}, and the "
                    "other assets cannot meet the constraints alone. Loosen the constraints until "
                    "they can."
                ) from error
            raise InfeasibleError(
                f"The constraints cannot be met with the {counted(self.past.shape[1], 'asset')} "
                f"to choose from on this date ({listing(self.past.columns)}). {error}"
            ) from error
        return limits, _with_limits(settings.constraints, limits)

    def _calibrated(self) -> MomentAmbiguity:
        try:
            self._ambiguity = self._ambiguity or calibrate_ambiguity(
                self.past, seed=self.calibration_seed
            )
        except DataError as error:
            rows, assets = self.past.shape
            raise CalibrationError(
                f"Cannot calibrate the moment ambiguity of {counted(assets, 'asset')} from "
                f"{counted(rows, 'row')}: the rows are too few for so many assets, or one asset "
                "seldom moves or repeats others."
            ) from error
        return self._ambiguity


def stated_limits(constraints: Constraints, assets: pd.Index[Any], *, cash: bool) -> Polytope:
    """The limits on every asset that ever appears. They need not be feasible for all at once."""
    size = len(assets)
    unbounded = dataclasses.replace(constraints, lower=0.0, upper=1.0)
    return polytope_of(unbounded, assets, size, cash=cash)._replace(
        lower=bound_array(constraints.lower, assets, size, "The lower bound", 0.0, cash),
        upper=bound_array(constraints.upper, assets, size, "The upper bound", 1.0, cash),
    )


def limits_over(limits: Polytope, present: Indices) -> Polytope:
    """The limits on these assets. One that concerns only absent assets lapses.

    The limit on turnover is left out, since it depends on what is held.
    """
    if np.array_equal(present, np.arange(len(limits.lower))):
        return limits._replace(max_turnover=np.inf)
    rows = limits.rows[:, present]
    binding = np.flatnonzero(rows.any(axis=1))
    return limits._replace(
        lower=limits.lower[present],
        upper=limits.upper[present],
        rows=rows[binding],
        limits=limits.limits[binding],
        row_names=tuple(limits.row_names[row] for row in binding),
        assets=None if limits.assets is None else limits.assets[present],
        holdings=None,
        max_turnover=np.inf,
    )


def _with_limits(constraints: Constraints, limits: Polytope) -> Constraints:
    """`constraints` with these unlabelled bounds and rows in place of their own."""
    return dataclasses.replace(
        constraints,
        lower=limits.lower,
        upper=limits.upper,
        groups={},
        A=limits.rows if limits.row_names else None,
        b=limits.limits if limits.row_names else None,
    )


def require_feasible(limits: Polytope) -> None:
    bounds = Constraints(lower=limits.lower, upper=limits.upper)
    polytope_of(bounds, limits.assets, len(limits.lower))
    limits = limits._replace(max_turnover=np.inf).normalised()
    if limits.row_names or limits.has_distances:
        from rgop.solvers import feasibility  # it loads scipy.optimize

        feasibility.require_feasible(limits)


def _feasible_turnover(limits: Polytope, holdings: Floats, most: float) -> float | None:
    """The limit on turnover: `most`, or the least that meets the other limits if that is more.

    There is no limit on a first purchase.
    """
    if not holdings.any():
        return None
    trading = limits._replace(holdings=holdings, max_turnover=most).normalised()
    if trading.violation(holdings) <= FEASIBILITY_TOLERANCE:
        return most
    from rgop.solvers.feasibility import least_turnover

    return max(most, least_turnover(trading) + _ROOM)
