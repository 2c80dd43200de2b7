"""`rgop plan`."""

from __future__ import annotations

from rgop.analysis.plan_headline import LevelFlows, answer_plan
from rgop.cli.argument_types import YearlySum
from rgop.cli.inputs import load_horizon
from rgop.cli.options import Options, PlanOptions
from rgop.cli.problem import deliver, load_problem
from rgop.cli.unit_checks import rate_per_period
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.model.labels import LARGEST
from rgop.present.plan import plan_document

# Flows that change over time are held period by period.
_MOST_PERIODS = 10**6


def run(options: Options) -> int:
    _check_options(options)
    problem = load_problem(options)
    frequency = problem.source.frequency
    horizon = load_horizon(options, frequency)
    flows, epsilon = _flows(options.plan, horizon, frequency), options.question.epsilon
    plan = answer_plan(problem, flows, wealth=options.plan.wealth, horizon=horizon, epsilon=epsilon)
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
    sums = [("--payment", plan.payment), ("--spend", plan.spend)]
    for flag, size in [*sums, *(("--income", size) for size, _ in plan.income)]:
        if size is not None and not 0 <= size <= LARGEST:
            raise DataError(
                f"{flag} must be a sum from 0 to {LARGEST:g}, not {size:g}. To take money "
                "out, use rgop plan --withdraw, or --spend."
            )
    pays_in = plan.payment or any(size for size, _ in plan.income)
    if plan.wealth is not None and not (
        0 < plan.wealth <= LARGEST or (plan.wealth == 0 and pays_in)
    ):
        raise DataError(f"--wealth must be above 0 and at most {LARGEST:g}, not {plan.wealth:g}.")


def _flows(plan: PlanOptions, horizon: int, frequency: Frequency) -> LevelFlows:
    def periods(flag: str, text: str, last: int) -> int:
        count = 0 if text.strip() in ("0", "0y", "0m") else frequency.periods(text, flag)
        if count > last or horizon > _MOST_PERIODS:
            raise DataError(
                f"{flag} must fall before the end of the plan, and {text} does not. --horizon is "
                f"the whole plan, from today: saving and spending, for at most {_MOST_PERIODS:,} "
                "periods."
            )
        return count

    def each_period(size: float) -> float:
        if not isinstance(size, YearlySum):
            return size
        if not frequency.per_year:
            raise DataError("A yearly sum needs returns with regular dates. Give that of a period.")
        return size / frequency.per_year

    last_saving, rise = horizon - plan.is_drawn, plan.inflation
    return LevelFlows(
        payment=None if plan.payment is None else each_period(plan.payment),
        retirement=None if plan.retire is None else periods("--retire", plan.retire, last_saving),
        incomes=[
            (each_period(size), periods("--income", after, horizon - 1))
            for size, after in plan.income
        ],
        is_drawn=plan.is_drawn,
        amount=None if plan.spend is None else each_period(plan.spend),
        inflation=rate_per_period("--inflation", rise, frequency) if rise else 0,
    )
