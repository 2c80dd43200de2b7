"""Serially uncorrelated returns that stay within an ellipsoid (Theorem 4).

There is no closed form. A solver's value can overstate the guarantee, so only the bound that the
checker accepts is used.
"""

from __future__ import annotations

import dataclasses
import math
from fractions import Fraction
from typing import Any, NoReturn

from rgop._base.arrays import Floats
from rgop._base.notices import warn_user
from rgop._base.text import at_most
from rgop._base.validation import ACTIVE_SET
from rgop.certificate import document
from rgop.certificate.checker import allowed_gap
from rgop.certificate.stored import Certificate
from rgop.certificate.support import support_bracket
from rgop.errors import DataError, InfeasibleError, SolverError
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.loss_limit import require_consistent_loss_limit
from rgop.guarantees.protocol import Evaluation, Guarantee
from rgop.model.ambiguity import EllipsoidalSupport, aligned
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.solvers import support as sdp
from rgop.solvers.feasibility import feasible_vertex

# Times the gap that counts as optimal: other weights might guarantee e times the wealth.
_USELESS = 1000
_WITHOUT = "Leave the support out: the guarantee without it is valid too."


class BoundedSupport(Guarantee):
    """A certified lower bound from the semidefinite program (10), which has no closed form."""

    has_closed_form = False

    def __init__(self, question: Question, support: EllipsoidalSupport) -> None:
        if question.dependence != "uncorrelated":
            raise DataError(
                "A support cannot be combined with independent or autocorrelated returns. "
                f"{_WITHOUT}"
            )
        if question.has_trading_terms:
            raise DataError(
                f"A support cannot be combined with cost, max_turnover or max_gross. {_WITHOUT}"
            )
        self.unbounded, self.size = KnownMoments(question), support.size
        self.center, self.shape = aligned(support, question.market)

    def value(self, question: Question, weights: Floats) -> Evaluation:
        caveat = "The guarantee holds, but may be far too low."
        return self._best_attempt(question.with_weights(weights), weights, caveat)

    def optimum(self, question: Question) -> Evaluation:
        polytope = question.polytope().normalised()
        if polytope.row_names:
            feasible_vertex(polytope)
        caveat = "The guarantee holds, but the weights are not shown to be optimal."
        return self._best_attempt(question, polytope, caveat)

    def record(self, question: Question) -> dict[str, Any]:
        ellipsoid = document.support_record(self.center, self.shape, self.size)
        return document.problem_record(question) | ellipsoid

    def witness(self, evaluation: Evaluation) -> Certificate:
        assert evaluation.certificate is not None
        return evaluation.certificate

    def assumptions(self, question: Question) -> Assumptions:
        support = Assumption("support", {"size": self.size, "growth_rate_is_lower_bound": True})
        return self.unbounded.assumptions(question)._replace(moments=support, is_sharp=False)

    def at_horizon(self, evaluation: Evaluation, horizon: int) -> Evaluation:
        question = evaluation.question._replace(ambiguity=None)
        return self.unbounded.at_horizon(evaluation._replace(question=question), horizon)

    def long_run(self, *_: Any, **__: Any) -> NoReturn:
        raise DataError(
            "Questions about a target need a closed form, and a support has none. Leave it out: "
            "the answer without it is valid too."
        )

    require_targets = least_epsilon = long_run

    def adjusted_for_estimation(self, *_: Any, **__: Any) -> NoReturn:
        raise DataError(
            "A guarantee with a support has no allowance for estimation error. Leave the support "
            "out."
        )

    def _best_attempt(
        self, question: Question, portfolio: Floats | Polytope, caveat: str
    ) -> Evaluation:
        """Solve the SDP. "auto" turns to SCS where its first solver fails or stops short."""
        solver, allowed = question.solver, allowed_gap(question.horizon)
        if solver == ACTIVE_SET:
            raise DataError(
                f'A support needs a semidefinite solver: "auto" picks one, not "{solver}".'
            )
        data = sdp.WhitenedProgram(
            question.mean(),
            question.cov(),
            question.horizon,
            self.unbounded.curvature,
            (self.center, self.shape, self.size),
        )
        attempts, failures = [], []
        for name in (solver, "scs") if solver == "auto" else (solver,):
            try:
                attempts.append(found := self._attempt(question, data, portfolio, name))
            except SolverError as error:
                failures.append(error)
                continue
            if self._gap(found) <= allowed:
                return found
            if found.solver == "scs":
                break
        if not attempts:
            raise SolverError(f"{failures[0]} {_WITHOUT}") from failures[0]
        best = max(attempts, key=lambda attempt: attempt.growth_rate)
        unconverged = (
            f"The solver {best.solver} did not converge: it leaves a gap of "
            f"{at_most(self._gap(best), 2)} a period in the growth rate."
        )
        if isinstance(portfolio, Polytope) and self._gap(best) > _USELESS * allowed:
            raise SolverError(f"{unconverged} Its weights may be far from the optimum. {_WITHOUT}")
        warn_user(f"{unconverged} {caveat}")
        return best._replace(warnings=(f"{unconverged} {caveat}",))

    def _gap(self, evaluation: Evaluation) -> Fraction:
        certificate = self.witness(evaluation)
        return certificate.upper - certificate.lower

    def _attempt(
        self,
        question: Question,
        data: sdp.WhitenedProgram,
        portfolio: Floats | Polytope,
        solver: str,
    ) -> Evaluation:
        solution = sdp.solve(data, question.epsilon, portfolio, solver)
        weights, run = solution.weights, solution.run
        mean, std = question.mean_and_std(weights)
        require_consistent_loss_limit(weights[None], question)
        self._require_consistent_with_loss_limit(question, weights, mean, std)
        record = self.record(question)
        certificate = document.issue(
            record,
            support_bracket(record, question, data, solution),
            document.provenance_record(question) | {"solver": dataclasses.asdict(run)},
        )
        rate = float(certificate.lower)
        rate = rate if rate <= certificate.lower else math.nextafter(rate, -math.inf)
        return Evaluation(
            self, question, weights, mean, std, rate, solver=run.name, certificate=certificate
        )

    def _require_consistent_with_loss_limit(
        self, question: Question, weights: Floats, mean: float, std: float
    ) -> None:
        """The Bhatia-Davis inequality: a return between −L and U with mean m has a variance of at
        most (U − m)(m + L). The support gives a U.

        Passing this does not show that a distribution meets both."""
        if (limit := question.max_loss) is None:
            return
        risky = weights[: len(self.center)]
        reach = float(question.horizon * self.size * (risky @ self.shape @ risky)) ** 0.5
        headroom = reach + float((self.center - question.market.mean) @ risky)
        if std**2 > headroom * (mean + limit) * (1 + 1e-9):
            raise InfeasibleError(
                f"No returns with mean {mean:.4g} and standard deviation {std:.4g} both stay "
                f"within a support of size {self.size:.10g} and never lose more than max_loss = "
                f"{limit:g}. Raise max_loss above {at_most(std**2 / headroom - mean)}, or leave "
                "the support out."
            )
