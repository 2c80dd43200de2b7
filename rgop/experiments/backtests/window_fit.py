"""One date's estimate and constraints, and the weights that are optimal under them."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.text import counted, listing
from rgop.analysis.held_out import sample_for
from rgop.errors import DataError, InfeasibleError, RgopError
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.estimation.factors import FactorChoice
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Estimator, apply_estimator, check_estimator
from rgop.experiments.backtests.history import EstimationWindow
from rgop.experiments.backtests.measures import reinvested_in
from rgop.experiments.classical import classical_weights
from rgop.experiments.execution import Purpose, stream, user_errors
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Evaluation
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints, bound_array, checked_constraints, polytope_of
from rgop.model.dependence import shortest_horizon
from rgop.model.moments import Moments
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.model.question import Question, with_cash

# The risk aversion, and whether it prices the second moment, as Kelly does, or the variance.
_CLASSICAL = {
    "kelly": (1, True),
    "half-kelly": (2, True),
    "markowitz-1": (1, False),
    "markowitz-3": (3, False),
}
OPTIMISERS = ("rgop", "rgop+", *_CLASSICAL)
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
    def cash(self) -> Indices:
        """The place of cash among the weights, if there is any."""
        size = len(self.limits.lower)
        return np.arange(size - (self.options["cash_rate"] is not None), size)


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
    return FitSettings(
        estimator,
        factors,
        constraints,
        stated_limits(constraints, assets, cash=asked.has_cash),
        {name: getattr(asked, name) for name in options},
        None if horizon is None else asked.horizon,
        cost,
        seed,
        guarantee_of(known := asked._replace(ambiguity=None)).assumptions(known),
    )


class CalibrationError(DataError):
    """A window cannot size the moment ambiguity. The caller knows which remedies there are."""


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
        self.settings, self.left_out = settings, window.past.columns[absent]
        self.horizon = settings.horizon or max(
            window.horizon, shortest_horizon(settings.options["dependence"])
        )
        seeds = stream(settings.seed, Purpose.REFIT, window.period).integers(2**63, size=2)
        self.estimation_seed, self.calibration_seed = seeds.tolist()
        past = window.past.loc[:, ~absent] if absent.any() else window.past
        with user_errors() if callable(settings.estimator) else contextlib.nullcontext():
            self.moments, covered = self._estimate(past)
        self.past = past.iloc[:, covered] if callable(settings.estimator) else past
        self.places = np.append(window.places[~absent][covered], settings.cash)
        self._limits: tuple[Polytope, Constraints] | None = None
        self.optima: dict[str, Evaluation] = {}
        self.over_turnover: set[str] = set()
        self._ambiguity: MomentAmbiguity | None = None

    def weights(self, rule: str, holdings: Floats) -> Floats:
        """The rule's optimal weights. Forced sales come first, so they count against no limit."""
        (limits, constraints), trading = self._constraints(), {}
        if self.settings.needs_holdings:
            held = reinvested_in(holdings, self.places)[self.places]
            trading = {"holdings": held, "cost": self.settings.cost}
            if constraints.max_turnover is not None:
                most = feasible_turnover(limits, held, constraints.max_turnover)
                if most is not None and most > constraints.max_turnover:
                    self.over_turnover.add(rule)
                constraints = dataclasses.replace(constraints, max_turnover=most)
        question = self.question(rule, constraints=constraints, **trading)
        weights = np.zeros(len(self.settings.limits.lower))
        if rule in _CLASSICAL:
            weights[self.places] = classical_weights(question, *_CLASSICAL[rule])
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
        if callable(self.settings.estimator):
            return None
        try:
            return sample_for(self.optima["rgop"], lambda rows: self._estimate(rows)[0])
        except RgopError:
            return None

    def _estimate(self, rows: pd.DataFrame) -> tuple[Moments, Indices]:
        settings = self.settings
        return apply_estimator(settings.estimator, rows, self.estimation_seed, settings.factors)

    def _constraints(self) -> tuple[Polytope, Constraints]:
        if self._limits is None:
            limits = limits_over(self.settings.limits, self.places)
            if len(self.places) < len(self.settings.limits.lower):
                self._require_feasible(limits)
            self._limits = limits, restated(self.settings.constraints, limits)
        return self._limits

    def _require_feasible(self, limits: Polytope) -> None:
        try:
            require_feasible(limits)
        except InfeasibleError as error:
            if len(self.left_out):
                raise InfeasibleError(
                    f"The returns of {listing(self.left_out)} are constant, or nearly so, over "
                    f"these {counted(len(self.past), 'row')}, and the other assets cannot meet the "
                    "constraints alone. Loosen the constraints until they can."
                ) from error
            raise InfeasibleError(
                f"The constraints cannot be met with the {counted(self.past.shape[1], 'asset')} "
                f"to choose from on this date ({listing(self.past.columns)}). {error}"
            ) from error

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
    """The limits on every asset that ever appears, which need not leave room for all at once."""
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


def restated(constraints: Constraints, limits: Polytope) -> Constraints:
    """`constraints` with these bounds and rows in place of their own."""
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


def feasible_turnover(limits: Polytope, holdings: Floats, most: float) -> float | None:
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
