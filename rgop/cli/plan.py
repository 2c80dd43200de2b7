"""`rgop plan`."""

from __future__ import annotations

import argparse
import math
from functools import partial

from rgop._base.summary import summarised
from rgop._base.text import period_name
from rgop.analysis import words
from rgop.analysis.held_out import chosen, held_out_of, sample_for
from rgop.analysis.plan_outlook import plan_outlook
from rgop.analysis.plans import Plan, checked_savings, checked_withdrawal, plan_of
from rgop.analysis.portfolio import checked_portfolio
from rgop.cli import inputs, portfolio_options
from rgop.cli.first_screen import Attempt, attempt, print_screen
from rgop.cli.holdings import load_own_weights, load_trading
from rgop.cli.inputs import Source
from rgop.cli.notes import log
from rgop.cli.output import print_json, print_paragraph
from rgop.cli.portfolio_output import as_json, check_result_files, print_weights, write_files
from rgop.cli.trades_output import trades_as_json
from rgop.errors import DataError
from rgop.estimation.folds import OutOfSample
from rgop.guarantees.diagnostics import assumed_max_loss
from rgop.guarantees.path_objectives import PathObjective
from rgop.guarantees.protocol import Evaluation
from rgop.model.labels import LARGEST
from rgop.model.question import Question

# The weights depend on the limit on losses, and an assumed limit on the weights. They start here.
_FIRST_LIMIT = 0.3
# Beyond this, a slip of the unit is likelier than the figure.
_HIGH_YEARLY_INFLATION = 0.1


def run(args: argparse.Namespace) -> int:
    _check_options(args)
    check_result_files(args)
    source = inputs.load_source(args)
    portfolio_options.doubt_max_loss(args, source)
    question = _question(args, source)
    objective = _promise(args, source)
    evaluation, tried = _settled(question, objective, args, source)
    result = checked_portfolio(evaluation) if objective is None else plan_of(evaluation, objective)
    portfolio = result.portfolio if isinstance(result, Plan) else result
    held = None if tried.found is None else held_out_of(result, tried.found)
    wealth = 1.0 if args.wealth is None else args.wealth
    screen = plan_outlook(
        result,
        source.periods_per_year,
        held,
        tried.failure,
        wealth=wealth,
        is_limit_assumed=args.max_loss is None,
    )
    certificate = write_files(result, result, args, source, screen)
    if args.json:
        terms = {} if objective is None else vars(objective)
        rate = {"rate": result.rate} if hasattr(result, "rate") else {}
        print_json(
            {
                **as_json(portfolio),
                "plan": "lowest_wealth" if objective is None else objective.name,
                "start": wealth,
                **trades_as_json(portfolio),
                **terms,
                **rate,
                **screen.figures,
                "held_out_reason": tried.reason,
                "certificate": args.certificate,
            }
        )
        return 0
    print_screen(screen)
    print_weights(portfolio, summarised(result, None))
    unit = period_name(source.periods_per_year)
    cash = words.cash_rate_in_words(evaluation.question)
    costs = "Costs and taxes are left out."
    if question.cost is not None:
        costs = "The figures are net of the cost of these trades, but not of later costs or taxes."
    others = " To plan for payments or withdrawals, add --payment or --withdraw."
    print_paragraph(
        f"Rebalance to these weights every {unit}. {costs}{cash}"
        + others * (not isinstance(result, Plan))
    )
    if certificate is not None:
        print()
        print_paragraph(f'The figures "{words.AS_ESTIMATED}" are certified in {args.certificate}.')
    return 0


def _check_options(args: argparse.Namespace) -> None:
    if args.withdraw and args.payment is not None:
        raise DataError("Ask one question at a time: --payment or --withdraw.")
    if not args.withdraw:
        inputs.refuse_options(args, ("inflation",), "without --withdraw")
    if args.weights is not None and portfolio_options.has_constraints(args):
        raise DataError("Constraints have no effect on given weights.")
    if args.wealth is not None and not (
        0 < args.wealth <= LARGEST or (args.wealth == 0 and args.payment)
    ):
        raise DataError(f"--wealth must be above 0 and at most {LARGEST:g}, not {args.wealth:g}.")


def _promise(args: argparse.Namespace, source: Source) -> PathObjective | None:
    if args.payment is not None:
        return checked_savings(args.wealth or 0, args.payment)
    return checked_withdrawal(_inflation(args, source)) if args.withdraw else None


def _inflation(args: argparse.Namespace, source: Source) -> float:
    (rate, is_yearly), periods = args.inflation or (0.0, False), source.periods_per_year
    if not -1 < rate < 1:
        raise DataError(
            f"--inflation must lie between -100% and 100%, not {100 * rate:g}%. Give the rate of "
            "one period, such as 0.2%, or with dated returns that of a year, such as 2%/y."
        )
    if not is_yearly:
        if periods and periods > 1 and (1 + rate) ** periods - 1 > _HIGH_YEARLY_INFLATION:
            log.warning(
                "--inflation is the rate of one %s. For %g%% a year, add /y (--inflation %g%%/y).",
                period_name(periods),
                *[100 * rate] * 2,
            )
        return float(rate)
    if periods is None:
        raise DataError(
            "A yearly --inflation needs returns with regular dates. Give the rate of one period: "
            "2% a year is 0.165% a month (--inflation 0.165%)."
        )
    return math.expm1(math.log1p(rate) / periods)


def _question(args: argparse.Namespace, source: Source) -> Question:
    """Holdings or weights in money also settle `--wealth`."""
    is_given = args.weights is not None
    weights, worth = load_own_weights(args, source) if is_given else (None, None)
    if trading := load_trading(args, source):
        account, worth = trading["holdings"], trading["holdings"].wealth
        if worth and args.wealth is not None and abs(args.wealth - worth) > 0.5:
            raise DataError(
                f"--wealth is {args.wealth:,.10g}, but the holdings are worth {worth:,.2f}. Leave "
                "--wealth out, and list any new money among the holdings as cash."
            )
        trading["holdings"] = account._replace(wealth=worth or args.wealth or None)
    if args.wealth is None and worth:
        args.wealth = round(worth, 2)
    return Question.checked(
        source.moments,
        horizon=inputs.load_horizon(args, source),
        epsilon=args.epsilon,
        constraints=None if is_given else portfolio_options.load_constraints(args, source, trading),
        weights=weights,
        ambiguity=portfolio_options.load_ambiguity(args, source),
        dependence="independent",
        max_loss=_FIRST_LIMIT if args.max_loss is None else args.max_loss,
        cash_rate=portfolio_options.load_cash_rate(args, source),
        **trading,
    )


def _settled(
    question: Question, objective: PathObjective | None, args: argparse.Namespace, source: Source
) -> tuple[Evaluation, Attempt[OutOfSample]]:
    """The weights and their held-out returns. An assumed limit rises until it suits both."""
    if args.max_loss is None:
        question = question._replace(max_loss=_needed(chosen(question, objective), None))
    while True:
        evaluation = chosen(question, objective)._replace(question=question)
        tried = attempt(args, source, partial(sample_for, evaluation, objective))
        if args.max_loss is not None:
            return evaluation, tried
        if (limit := _needed(evaluation, tried.found)) <= (question.max_loss or 0):
            return evaluation, tried
        question = question._replace(max_loss=limit)


def _needed(evaluation: Evaluation, sample: OutOfSample | None) -> float:
    if not evaluation.std:
        return evaluation.question.max_loss or _FIRST_LIMIT
    if limit := assumed_max_loss(evaluation, None if sample is None else sample.returns):
        return limit
    raise DataError(
        "This portfolio could lose nearly everything in one period, so no limit on that loss can "
        "be assumed. Choose calmer weights, or give the worst loss that you think possible "
        "(--max-loss 90%)."
    )
