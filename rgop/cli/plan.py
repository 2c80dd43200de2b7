"""`rgop plan`."""

from __future__ import annotations

from rgop._base.text import money
from rgop.analysis.plan_headline import plan_headline
from rgop.analysis.plan_weights import FIRST_LIMIT
from rgop.cli.argument_types import Rate
from rgop.cli.holdings import Holdings, load_holdings
from rgop.cli.inputs import load_horizon, load_source
from rgop.cli.options import Options, PlanOptions
from rgop.cli.output_files import check_outputs, deliver
from rgop.cli.problem import load_constraints, load_problem, refit_of
from rgop.cli.unit_checks import rate_per_period
from rgop.errors import DataError
from rgop.model.cash_flows import Goal, level_goal
from rgop.model.frequency import Frequency
from rgop.model.labels import LARGEST
from rgop.model.question import Question
from rgop.present.plan import plan_document

# Flows that change over time are held period by period.
_MOST_PERIODS = 10**6


def run(options: Options) -> int:
    _check_options(options)
    check_outputs(options)
    source, max_loss = load_source(options), options.model.max_loss
    holdings = load_holdings(options, source)
    if options.data.price_index and holdings.has_cash and not holdings.must_invest_cash:
        raise DataError(
            "After inflation no cash is riskless, so --price-index takes no --cash-rate, nor cash "
            "among the weights. List a deposit's own returns among the assets, or assume a fixed "
            "rate of inflation instead (--inflation 2%/y)."
        )
    wealth = _wealth(options.plan, holdings)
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
        question = question._replace(wealth=holdings.wealth or options.plan.wealth or None)
    goal = _goal(options.plan, wealth, question.horizon, source.frequency)
    refit = refit_of(options.model, source)
    plan = plan_headline(
        question, goal, refit, assume_limit=max_loss is None, nominal=source.nominal
    )
    deliver(plan, plan_document(plan), options)
    return 0


def _check_options(options: Options) -> None:
    plan = options.plan
    if plan.is_drawn and plan.payment is not None and plan.retire is None:
        raise DataError(
            "Say when spending begins and saving ends (--retire 20y), or ask one question only."
        )
    if not plan.is_drawn and plan.payment is None:
        options.refuse("--retire", reason="without --payment, --withdraw or --spend")
    if options.data.price_index is not None:
        options.refuse("--inflation", reason="with --price-index, which gives the actual inflation")
    if options.holdings.weights is not None and options.constraints.is_constrained:
        raise DataError("Constraints have no effect on given weights.")
    sums = [("--payment", plan.payment), ("--spend", plan.spend)]
    for flag, size in [*sums, *(("--income", size) for size, _ in plan.income)]:
        if size is not None and not 0 <= size.value <= LARGEST:
            raise DataError(
                f"{flag} must be a sum from 0 to {LARGEST:g}, not {size.value:g}. To take money "
                "out, use rgop plan --withdraw, or --spend."
            )
    pays_in = (plan.payment and plan.payment.value) or any(size.value for size, _ in plan.income)
    if plan.wealth is not None and not (
        0 < plan.wealth <= LARGEST or (plan.wealth == 0 and pays_in)
    ):
        raise DataError(f"--wealth must be above 0 and at most {LARGEST:g}, not {plan.wealth:g}.")


def _wealth(plan: PlanOptions, holdings: Holdings) -> float:
    """`--wealth`, or else what the holdings or the weights are worth if they are in money."""
    worth = holdings.wealth
    if plan.wealth is None and worth:
        return round(worth, 2)
    if plan.wealth is None:
        if plan.payment is None and (plan.spend or plan.income):
            raise DataError("Say what you start with (--wealth 250,000), or give your --holdings.")
        return 1.0 if plan.payment is None else 0.0
    if holdings.account is not None and worth and abs(plan.wealth - worth) > 0.5:
        raise DataError(
            f"--wealth is {money(plan.wealth)}, but the holdings are worth {money(worth)}. Leave "
            "--wealth out, and give any new money as --add-cash."
        )
    return plan.wealth


def _goal(plan: PlanOptions, wealth: float, horizon: int, frequency: Frequency) -> Goal:
    def periods(flag: str, text: str, last: int) -> int:
        count = 0 if text.strip() in ("0", "0y", "0m") else frequency.periods(text, flag)
        if count > last or horizon > _MOST_PERIODS:
            raise DataError(
                f"{flag} must fall before the end of the plan, and {text} does not. --horizon is "
                f"the whole plan, from today: saving and spending, for at most {_MOST_PERIODS:,} "
                "periods."
            )
        return count

    def each_period(size: Rate) -> float:
        if size.is_yearly and not frequency:
            raise DataError("A yearly sum needs returns with regular dates. Give that of a period.")
        return size.value / (frequency.per_year or 1) if size.is_yearly else size.value

    last_saving = horizon - plan.is_drawn
    return level_goal(
        horizon,
        start=wealth,
        payment=each_period(plan.payment) if plan.payment else 0.0,
        retirement=None if plan.retire is None else periods("--retire", plan.retire, last_saving),
        incomes=[
            (each_period(size), periods("--income", after, horizon - 1))
            for size, after in plan.income
        ],
        is_drawn=plan.is_drawn,
        amount=each_period(plan.spend) if plan.spend else None,
        inflation=rate_per_period("--inflation", plan.inflation, frequency)
        if plan.inflation
        else 0,
    )
