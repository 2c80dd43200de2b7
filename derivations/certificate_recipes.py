"""Which certificates `certificates/` holds, and how each is made."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, cast

from derivations.supported_formulas import supported_by
from rgop._base.arrays import Floats
from rgop._base.validation import ACTIVE_SET
from rgop._version import __version__
from rgop.analysis.certify import certify
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.plans import Plan, plan, safe_withdrawal, savings_plan
from rgop.analysis.portfolio import Portfolio
from rgop.audit.cases import Case, case, markets
from rgop.audit.findings import audit, claim_of, library_reference
from rgop.certificate.stored import Certificate
from rgop.data.example import example_ambiguity
from rgop.errors import CertificateError, SolverError
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.independent import Independent
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Autocorrelation, Dependence
from rgop.model.moments import Moments
from rgop.model.question import Question
from rgop.solvers import socp
from rgop.solvers.conic import SolverRun


@dataclass(frozen=True, eq=False)
class Recipe:
    """A certificate of given weights, or of the best ones under constraints.

    With a `case`, the audit makes it from a solver's point; otherwise `certify` does. A `plan` is
    asked of the given weights.
    """

    name: str
    claim: str
    moments: Moments
    weights: Floats | Constraints
    horizon: int
    epsilon: float
    ambiguity: Ambiguity = None
    max_loss: float | None = None
    cash_rate: float | None = None
    dependence: Dependence = "uncorrelated"
    plan: Callable[..., Plan] | None = None
    case: Case | None = None

    def problem(self) -> dict[str, Any]:
        """The `problem` field that the certificate must have."""
        question = self._question()
        return guarantee_of(question).record(question)

    def portfolio(self, solver: str = "auto") -> Portfolio:
        """The library's answer to that problem."""
        return _portfolio_of(self._answer(solver))

    def _answer(self, solver: str) -> Portfolio | Plan:
        options: dict[str, Any] = {
            "horizon": self.horizon,
            "epsilon": self.epsilon,
            "ambiguity": self.ambiguity,
            "max_loss": self.max_loss,
            "cash_rate": self.cash_rate,
        }
        if self.plan is not None:
            return self.plan(self.moments, weights=self.weights, **options)
        options |= {"dependence": self.dependence, "solver": solver}
        if isinstance(self.weights, Constraints):
            return optimize(self.moments, constraints=self.weights, **options)
        return evaluate(self.weights, self.moments, **options)

    def issue(self, solver: str) -> Certificate:
        """The certificate, whose provenance lists the generated formulas that it supports."""
        found = (
            self._library_certificate(solver)
            if self.case is None
            else _audit_certificate(self.case, solver)
        )
        document = json.loads(found.to_json())
        # The hash of the whole generated file would tie the certificate to every formula.
        del document["provenance"]["formulas_sha256"]
        has_closed_form = not isinstance(self.ambiguity, EllipsoidalSupport)
        document["provenance"]["formulas"] = supported_by(self._figures) if has_closed_form else {}
        return Certificate(document)

    def _figures(self) -> list[float]:
        """The library's figures that the certificate confirms."""
        if self.case is not None:
            return [self.portfolio().growth_rate, library_reference(self.case).value]
        answer = self._answer("auto")
        claim = json.loads(certify(answer).to_json())["claim"]
        promised = [promise["value"] for promise in claim.get("promises", {}).values()]
        promised += [claim["plan"]["amount"]] if "plan" in claim else []
        bounds = [claim["lower"], claim["upper"], *promised]
        return [_portfolio_of(answer).growth_rate, *(float(Fraction(bound)) for bound in bounds)]

    def _library_certificate(self, solver: str) -> Certificate:
        answer = self._answer(solver)
        document = json.loads(certify(answer).to_json())
        provenance = document["provenance"]
        provenance["claim"] = self.claim
        if "solver" not in provenance:
            provenance["solver"] = dataclasses.asdict(self._solver_run(_portfolio_of(answer)))
        return Certificate(document)

    def _question(self) -> Question:
        question = Question.checked(
            self.moments,
            ambiguity=self.ambiguity,
            dependence=self.dependence,
            max_loss=self.max_loss,
            cash_rate=self.cash_rate,
        ).at(self.horizon, self.epsilon)
        if isinstance(self.weights, Constraints):
            return question._replace(constraints=self.weights)
        return question.with_weights(self.weights)

    def _solver_run(self, portfolio: Portfolio) -> SolverRun:
        """The record of the solver behind a portfolio whose witness comes from the closed form."""
        name, value = portfolio.solver, portfolio.growth_rate
        if name is None:
            return SolverRun("closed-form", __version__, "evaluated", value)
        if name == ACTIVE_SET:
            return SolverRun(name, __version__, "optimal", value)
        # A Portfolio keeps only its solver's name, so the same solve is repeated for its status.
        question = self._question()
        guarantee = guarantee_of(question)
        if isinstance(guarantee, Independent):
            problem = guarantee.kelly_problem(
                guarantee.uncorrelated.problem(question), portfolio.kelly_risk_aversion / 2
            )
        else:
            problem = cast(KnownMoments, guarantee).problem(question)
        return dataclasses.replace(socp.solve(problem, name)[1], value=value)


def _portfolio_of(answer: Portfolio | Plan) -> Portfolio:
    return answer.portfolio if isinstance(answer, Plan) else answer


def recipes() -> list[Recipe]:
    return [*map(_from_case, _audit_cases()), *_library_recipes(), *_dependence_recipes()]


def _audit_cases() -> list[Case]:
    """The audited cases to ship, all small: a file grows with the square of assets × horizon."""
    return [
        case("16", "daily", 1, 0.01),
        case("16", "daily", 5, 0.05),
        case("16", "daily", 12, 0.5),
        case("16", "monthly", 1, 0.05),
        case("16", "monthly", 2, 0.01),
        case("16", "monthly", 12, 0.05),
        case("16", "monthly", 24, 0.25),
        case("16", "yearly", 1, 0.5),
        case("16", "yearly", 3, 0.25),
        case("16", "yearly", 10, 0.01),
        case("16", "quiet", 6, 0.05),
        case("16", "losing", 6, 0.25),
        case("16", "just-inside", 4, 0.5),
        case("16", "just-outside", 4, 0.5),
        case("16", "near-one", 1, 0.05),
        case("16", "near-one", 6, 0.25),
        case("16", "above-one", 1, 0.05),
        case("16", "above-one", 6, 0.25),
        case("5", "monthly2", 1, 0.01),
        case("5", "monthly2", 6, 0.05),
        case("5", "daily3", 4, 0.01),
        case("5", "yearly5", 2, 0.5),
        case("5", "industries10", 1, 0.05),
        case("5", "near-one2", 3, 0.25),
        case("5", "above-one2", 3, 0.05),
        case("remark-2", "monthly2", 6, 0.05),
        case("remark-2", "daily3", 4, 0.01, max_weight=0.5),
        case("remark-2", "yearly5", 2, 0.25),
        case("9", "monthly2", 1, 0.05, size=3),
        case("10", "monthly2", 1, 0.05, size=3),
        case("9", "monthly2", 4, 0.05, size=6),
        case("10", "monthly2", 4, 0.05, size=6),
        case("9", "daily3", 3, 0.01, size=5),
        case("10", "daily3", 3, 0.01, size=5),
        case("16", "monthly", 6, 0.05, ratio=3),
        case("5", "monthly2", 4, 0.05, ratio=0.5),
    ]


def _from_case(audited: Case) -> Recipe:
    setting = audited.setting
    chooses_weights = audited.program == "remark-2"
    return Recipe(
        audited.name,
        claim_of(audited),
        setting.moments,
        Constraints(upper=audited.max_weight) if chooses_weights else setting.weights,
        setting.horizon,
        setting.epsilon,
        setting.support,
        dependence=setting.dependence,
        case=audited,
    )


def _audit_certificate(audited: Case, solver: str) -> Certificate:
    finding = audit(audited, solver)
    if finding.verdict == "mismatch":
        raise CertificateError(f"{audited.name}: the library lies outside the certified bracket.")
    if finding.verdict == "inconclusive" or finding.certificate is None:
        raise SolverError(f"{audited.name}: {finding.failure}")
    return finding.certificate


_CLAIMS = {
    ("moments", "optimize"): "Theorem 2: `optimize` finds the best guarantee",
    ("moments", "evaluate"): "Theorem 2 and its branches: `evaluate` gives the guarantee",
    ("ambiguity", "optimize"): "Theorem 5: `optimize` finds the best guarantee",
    ("ambiguity", "evaluate"): "Theorem 5: `evaluate` gives the guarantee",
    ("support", "optimize"): "Theorem 4: `optimize` finds the best value of program (10)",
    ("support", "evaluate"): "Theorem 4: `evaluate` gives the value of program (10)",
}


def _library_recipes() -> list[Recipe]:
    long_only, short = Constraints(), Constraints(lower=-0.5, upper=1.5)
    grouped = Constraints(upper=0.3, groups={"defensive": (["NoDur", "Hlth", "Utils"], 0.1, 0.6)})
    ambiguous = MomentAmbiguity(0.05, 1.5)
    return [
        _recipe("industries10", 120, 0.05, long_only),
        _recipe("industries10", 120, 0.05, grouped, note="-grouped"),
        _recipe("monthly2", 1, 0.01, long_only),
        _recipe("daily3", 2520, 0.01, short, note="-short"),
        _recipe("yearly5", 30, 0.25, long_only),
        _recipe("industries10", 120, 0.05),
        _recipe("daily3", 10**6, 0.01),
        _recipe("near-one2", 3, 0.25),
        _recipe("above-one2", 3, 0.05),
        _recipe("industries10", 120, 0.05, long_only, example_ambiguity()),
        _recipe("yearly5", 1, 0.25, short, ambiguous, note="-short"),
        _recipe("monthly2", 120, 0.05, None, ambiguous),
        _recipe("monthly2", 120, 0.05, long_only, _centred_support("monthly2", 3)),
        _recipe("yearly5", 10, 0.05, short, _centred_support("yearly5", 10), note="-short"),
        _recipe("monthly2", 120, 0.05, None, _centred_support("monthly2", 3)),
        _recipe("daily3", 1200, 0.01, None, _centred_support("daily3", 5)),
        _recipe("industries10", 120, 0.05, long_only, max_loss=0.3),
        _recipe("monthly2", 120, 0.05, max_loss=0.3),
        _recipe("monthly2", 120, 0.05, long_only, ambiguous, max_loss=0.5),
        # All cash at the short horizon, and some risk at the long one.
        _recipe("monthly2", 120, 0.05, long_only, cash_rate=0.002),
        _recipe("monthly2", 1200, 0.05, long_only, cash_rate=0.002),
        _recipe("yearly5", 50, 0.25, long_only, max_loss=0.6, cash_rate=0.01),
    ]


def _dependence_recipes() -> list[Recipe]:
    def under(dependence: Dependence, base: Recipe, note: str, claim: str) -> Recipe:
        name = f"{base.name}-{note}"
        return dataclasses.replace(base, name=name, claim=claim, dependence=dependence)

    best = _recipe("industries10", 120, 0.05, Constraints())
    limited = _recipe("industries10", 360, 0.05, Constraints(), max_loss=0.3)
    given = _recipe("monthly2", 360, 0.05, max_loss=0.3)
    lifelong = _recipe("monthly2", 600, 0.05, max_loss=0.3)
    flows = [1500] * 240 + [0] * 24 + [1200] * 336
    independent = "Independent returns: "
    return [
        under(Autocorrelation(3), best, "ratio3", "Autocorrelation: `optimize` finds the best"),
        under(
            "independent", limited, "independent", f"{independent}`optimize` finds the best bound"
        ),
        under("independent", given, "independent", f"{independent}`evaluate` gives the bound"),
        *(
            dataclasses.replace(
                under("independent", given, note, f"{independent}`{ask.__name__}` keeps its word"),
                plan=ask,
            )
            for note, ask in (("withdrawal", safe_withdrawal), ("savings", savings_plan))
        ),
        dataclasses.replace(
            under("independent", lifelong, "plan", f"{independent}`plan` saves and then draws"),
            plan=partial(plan, start=250_000, flows=flows, spending=[0] * 240 + [1] * 360),
        ),
    ]


def _centred_support(market: str, size: float) -> EllipsoidalSupport:
    moments, weights = markets()[market]
    return EllipsoidalSupport(0 * weights, moments.cov, size)


def _recipe(
    market: str,
    horizon: int,
    epsilon: float,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    *,
    max_loss: float | None = None,
    cash_rate: float | None = None,
    note: str = "",
) -> Recipe:
    moments, weights = markets()[market]
    function = "evaluate" if constraints is None else "optimize"
    has_support = isinstance(ambiguity, EllipsoidalSupport)
    model = "moments" if ambiguity is None else "support" if has_support else "ambiguity"
    claim = _CLAIMS[model, function]
    if max_loss is not None:
        note, claim = f"{note}-loss{max_loss:g}", f"{claim}, extended to actual wealth"
    if cash_rate is not None:
        note, claim = f"{note}-cash", f"{claim}, extended to cash"
    return Recipe(
        f"{function}-{model}-{market}-T{horizon}-eps{epsilon:g}{note}",
        claim,
        moments,
        weights if constraints is None else constraints,
        horizon,
        epsilon,
        ambiguity,
        max_loss,
        cash_rate,
    )
