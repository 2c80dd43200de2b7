"""`rgop plan`."""

from __future__ import annotations

from rgop.analysis.plan_headline import FIRST_LIMIT, plan_headline
from rgop.analysis.planning import Goal
from rgop.analysis.plans import checked_savings, checked_withdrawal
from rgop.cli.holdings import load_holdings
from rgop.cli.inputs import load_horizon, load_source
from rgop.cli.options import Options, PlanOptions
from rgop.cli.output_files import check_outputs, deliver
from rgop.cli.problem import load_constraints, load_problem, refit_of
from rgop.cli.unit_checks import rate_per_period
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.model.labels import LARGEST
from rgop.model.question import Question
from rgop.present.plan import plan_document


def run(options: Options) -> int:
    _check_options(options)
    check_outputs(options)
    source, max_loss = load_source(options), options.model.max_loss
    holdings = load_holdings(options, source)
    wealth = _wealth(options.plan.wealth, holdings.wealth, is_traded=holdings.account is not None)
    problem = load_problem(options, source, holdings)
    problem["dependence"] = "independent"
    problem["max_loss"] = FIRST_LIMIT if max_loss is None else max_loss
    question = Question.checked(
        horizon=load_horizon(options, source.frequency),
        epsilon=options.question.epsilon,
        constraints=load_constraints(options, source, holdings),
        weights=holdings.weights,
        **problem,
    )
    if holdings.account is not None:
        question = question._replace(wealth=holdings.wealth or wealth or None)
    plan = plan_headline(
        question,
        _objective(options.plan, wealth, source.frequency),
        refit_of(options.model, source),
        wealth=1.0 if wealth is None else wealth,
        assume_limit=max_loss is None,
    )
    deliver(plan, plan_document(plan), options)
    return 0


def _check_options(options: Options) -> None:
    plan = options.plan
    if plan.withdraw and plan.payment is not None:
        raise DataError("Ask one question at a time: --payment or --withdraw.")
    if not plan.withdraw:
        options.refuse("--inflation", reason="without --withdraw")
    if options.holdings.weights is not None and options.constraints.is_constrained:
        raise DataError("Constraints have no effect on given weights.")
    if plan.wealth is not None and not (
        0 < plan.wealth <= LARGEST or (plan.wealth == 0 and plan.payment)
    ):
        raise DataError(f"--wealth must be above 0 and at most {LARGEST:g}, not {plan.wealth:g}.")


def _wealth(stated: float | None, worth: float | None, *, is_traded: bool) -> float | None:
    """`--wealth`, or else what the holdings or the weights are worth if they are in money."""
    if stated is None:
        return round(worth, 2) if worth else None
    if is_traded and worth and abs(stated - worth) > 0.5:
        raise DataError(
            f"--wealth is {stated:,.10g}, but the holdings are worth {worth:,.2f}. Leave "
            "--wealth out, and list any new money among the holdings as cash."
        )
    return stated


def _objective(plan: PlanOptions, wealth: float | None, frequency: Frequency) -> Goal | None:
    if plan.payment is not None:
        return checked_savings(wealth or 0, plan.payment)
    if not plan.withdraw:
        return None
    inflation = plan.inflation and rate_per_period("--inflation", plan.inflation, frequency)
    return checked_withdrawal(inflation or 0.0)
