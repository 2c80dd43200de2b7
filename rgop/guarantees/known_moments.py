"""Serially uncorrelated returns with a known mean and covariance (Theorem 2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.validation import MAX_HORIZON, require_handled
from rgop.certificate import document
from rgop.certificate.bracket import closed_form_bracket
from rgop.certificate.stored import Certificate
from rgop.errors import AssumptionError
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import failure_probability, guaranteed_growth
from rgop.guarantees.loss_limit import curvature_of
from rgop.guarantees.protocol import Evaluation, Guarantee, Sweep
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.question import Question
from rgop.solvers import dispatch
from rgop.solvers.problem import Problem
from rgop.solvers.sweep import sweep

# Of a variance, relative to the sum of its terms' sizes.
_VARIANCE_ROUNDING = 1e-15
_OVERRIDABLE = {"assumptions", "record", "periods", "worst_moments", "risk_pays_from"}


class KnownMoments(Guarantee):
    """The paper's closed-form guarantee, by Theorem 5's formulas at δ₁ = 0 and δ₂ = 1.

    A subclass applies the same formulas to other moments or another horizon. One with formulas of
    its own would inherit the paper's answers to targets and estimation error, so it is refused.
    """

    delta1, delta2 = 0.0, 1.0

    def __init_subclass__(cls) -> None:
        own = {name for name in vars(cls) if name in dir(KnownMoments) and name[:2] != "__"}
        if not {"assumptions", "record"} <= own <= _OVERRIDABLE:
            raise TypeError(
                f"{cls.__name__} must define assumptions and record, and may override only "
                f"{sorted(_OVERRIDABLE)}. For other formulas, subclass Guarantee."
            )

    def __init__(self, question: Question) -> None:
        self.curvature = curvature_of(question)

    def value(self, question: Question, weights: Floats) -> Evaluation:
        dispatch.require_usable(question.solver)
        return self.evaluated(question.with_weights(weights), weights)

    def optimum(self, question: Question) -> Evaluation:
        solution, solver, tangency = dispatch.solve(self.problem(question), question.solver)
        # With costs the best way out of cash changes with the horizon.
        tangency = tangency if question.cost is None else None
        pays_from = tangency and self.risk_pays_from(tangency.break_even, question.epsilon)
        best = self.evaluated(question, solution.weights, solver)
        if math.isnan(best.risk_aversion):
            raise a2_error(best.mean, best.std, question.horizon, question.epsilon)
        return best if pays_from is None else best._replace(risk_pays_from=pays_from)

    def record(self, question: Question) -> dict[str, Any]:
        return document.problem_record(question)

    def witness(self, evaluation: Evaluation) -> Certificate:
        question = evaluation.question
        problem = None if question.constraints is None else self.problem(question)
        record = self.record(question)
        bracket = closed_form_bracket(record, question, evaluation.weights, problem)
        return document.issue(record, bracket, closed_form_provenance(evaluation))

    def assumptions(self, question: Question) -> Assumptions:
        limit = question.max_loss
        return Assumptions(Assumption("uncorrelated"), Assumption("known"), limit, limit is None)

    def at_horizon(self, evaluation: Evaluation, horizon: int) -> Evaluation:
        question = evaluation.question.at(horizon, evaluation.question.epsilon)
        return self.evaluated(question, evaluation.weights, None, (evaluation.mean, evaluation.std))

    def sweep(self, question: Question, horizons: Sequence[int]) -> Sweep:
        epsilon = question.epsilon
        if question.weights is None:
            first = self.problem(question)
            problems = [first.at(*self.coefficients(each, epsilon)) for each in horizons]
            if question.cost is not None:
                pairs = zip(problems, horizons, strict=True)
                problems = [problem._replace(cost_horizon=each) for problem, each in pairs]
            held = sweep(problems)
        else:
            held = np.tile(question.weights, (len(horizons), 1))
        risky = held[:, : len(question.market.mean)]
        stds = np.sqrt(np.einsum("ij,ij->i", question.market.cov.product(risky), risky))
        figures = []
        for horizon, weights, mean, std in zip(
            horizons, held, (held @ question.mean()).tolist(), stds.tolist(), strict=True
        ):
            growth_rate, risk_aversion = self.closed_form(mean, std, horizon, epsilon)
            if question.weights is None and math.isnan(risk_aversion):
                raise a2_error(mean, std, horizon, epsilon)
            growth_rate += question.log_after_costs(weights) / horizon
            figures.append((growth_rate, mean, std, risk_aversion))
        return held, figures

    def long_run(self, question: Question, epsilon: float) -> tuple[Floats, float]:
        """The limit of the closed form, by Remark 4."""
        weights, scale = question.weights, self.curvature
        if weights is None:
            problem = self.problem(question).at(
                formulas.std_coefficient(math.inf, epsilon, self.delta1, self.delta2),
                formulas.long_run_variance_coefficient(epsilon, self.delta2),
            )
            weights = dispatch.solve(problem, "auto").solution.weights
        mean, std = question.mean_and_std(weights)
        # Past the peak of the quadratic, the solver's objective is no longer the guarantee.
        if question.weights is None and scale * mean > 1:
            raise AssumptionError(
                f"The optimum breaks Assumption (A2) in the long run: its mean {mean:.4g} is too "
                "large for a quadratic model of growth. Check that the returns are decimal (0.01 "
                "for 1%), or use shorter periods."
            )
        mean, std = self.worst_moments(mean, std)
        rate = formulas.long_run_growth(scale * mean, scale * std, epsilon) / scale
        return weights, rate + question.log_after_costs(weights) / question.horizon

    def least_epsilon(self, question: Question, weights: Floats, growth_rate: float) -> float:
        mean, std = self.worst_moments(*cautious_moments(question, weights))
        scale, periods = self.curvature, self.periods(question.horizon)
        growth_rate -= question.log_after_costs(weights) / question.horizon
        return failure_probability(scale * mean, scale * std, periods, scale * growth_rate)

    def adjusted_for_estimation(
        self, question: Question, mean: float, std: float, rows: float
    ) -> float:
        mean, std = self.worst_moments(mean, std)
        periods, epsilon = self.periods(question.horizon), question.epsilon
        # Autocorrelation shortens the past as it does the future.
        mean -= formulas.mean_allowance(std, periods, epsilon, rows * periods / question.horizon)
        return guaranteed_growth(mean, std, periods, epsilon, self.curvature)

    def concave_coefficients(self, question: Question) -> tuple[float, float, float]:
        return *self.coefficients(question.horizon, question.epsilon), self.curvature

    def problem(self, question: Question) -> Problem:
        if question.trading:
            require_handled(question.trading, "the solvers", ("holdings", "cost", "payments"))
        return Problem(
            question.mean(),
            question.cov(),
            question.polytope().normalised(),
            *self.coefficients(question.horizon, question.epsilon),
            has_cash=question.has_cash,
            curvature=self.curvature,
            cost=question.cost,
            cost_horizon=question.horizon / (question.trading.payments if question.trading else 1),
        )

    def periods(self, horizon: int) -> float:
        """The effective horizon, which the formulas take."""
        return horizon

    def coefficients(self, horizon: int, epsilon: float) -> tuple[float, float]:
        """The k and c of the objective, which weigh the standard deviation and the variance."""
        periods = self.periods(horizon)
        k = formulas.std_coefficient(periods, epsilon, self.delta1, self.delta2)
        return k, formulas.variance_coefficient(periods, epsilon, self.delta2)

    def evaluated(
        self,
        question: Question,
        weights: Floats,
        solver: str | None = None,
        moments: tuple[float, float] | None = None,
    ) -> Evaluation:
        """Evaluate the weights. Unlike `value`, this keeps the constraints that `solver` had."""
        mean, std = moments or question.mean_and_std(weights)
        rate, aversion = self.closed_form(mean, std, question.horizon, question.epsilon)
        rate += question.log_after_costs(weights) / question.horizon
        return Evaluation(self, question, weights, mean, std, rate, aversion, solver)

    def worst_moments(self, mean: float, std: float) -> tuple[float, float]:
        """The worst-case mean and standard deviation in the ambiguity set around these."""
        return mean, std

    def closed_form(
        self, mean: float, std: float, horizon: int, epsilon: float
    ) -> tuple[float, float]:
        """The guarantee, and the equivalent Markowitz risk aversion, which is NaN outside (A2)."""
        worst_mean, worst_std = self.worst_moments(mean, std)
        scale, periods = self.curvature, self.periods(horizon)
        growth_rate = guaranteed_growth(worst_mean, worst_std, periods, epsilon, scale)
        if 1 - scale * worst_mean <= formulas.a2_threshold(scale * worst_std, periods, epsilon):
            return growth_rate, math.nan
        if std == 0:
            return growth_rate, math.inf
        k, c = self.coefficients(horizon, epsilon)
        return growth_rate, scale * formulas.risk_aversion_from_coefficients(
            scale * mean, scale * std, k, c
        )

    def risk_pays_from(self, sharpe: float, epsilon: float) -> float:
        """The break-even horizon: the first at which this Sharpe ratio's guarantee beats cash."""
        if sharpe <= self.coefficients(MAX_HORIZON, epsilon)[0]:
            return math.inf
        deltas = self.delta1, self.delta2
        return math.floor(formulas.break_even_horizon(sharpe, epsilon, *deltas)) + 1


def closed_form_provenance(evaluation: Evaluation) -> dict[str, Any]:
    origin = {"weights_from": evaluation.solver or "given", "witness_from": "closed form"}
    return document.provenance_record(evaluation.question) | origin


def cautious_moments(question: Question, weights: Floats) -> tuple[float, float]:
    """The portfolio's mean, and a standard deviation that rounding cannot have left too low."""
    mean, std = question.mean_and_std(weights)
    return mean, math.hypot(std, _VARIANCE_ROUNDING**0.5 * question.gross_std(weights))


def a2_error(mean: float, std: float, horizon: int, epsilon: float) -> AssumptionError:
    return AssumptionError(
        f"The optimum breaks Assumption (A2): its mean {mean:.4g} and standard deviation "
        f"{std:.4g} are too large for a quadratic model of growth at horizon {horizon} and "
        f"epsilon {epsilon:g}. Check that the returns are decimal (0.01 for 1%), or use shorter "
        "periods or a smaller epsilon."
    )
