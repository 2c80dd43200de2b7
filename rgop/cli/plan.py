"""`rgop plan`."""

from __future__ import annotations

import argparse
import math

from rgop._base.text import period_name
from rgop.analysis.plan_headline import FIRST_LIMIT, plan_headline
from rgop.analysis.planning import Goal
from rgop.analysis.plans import checked_savings, checked_withdrawal
from rgop.cli import inputs, portfolio_options
from rgop.cli.answers import check_result_files, deliver, refit_of
from rgop.cli.holdings import load_own_weights, load_trading
from rgop.cli.inputs import Source
from rgop.cli.notes import log
from rgop.errors import DataError
from rgop.model.labels import LARGEST
from rgop.model.question import Question
from rgop.present.plan import plan_document

# Beyond this, a slip of the unit is likelier than the figure.
_HIGH_YEARLY_INFLATION = 0.1


def run(args: argparse.Namespace) -> int:
    _check_options(args)
    check_result_files(args)
    source = inputs.load_source(args)
    portfolio_options.doubt_max_loss(args, source)
    question = _question(args, source)
    plan = plan_headline(
        question,
        _objective(args, source),
        refit_of(args, source),
        wealth=1.0 if args.wealth is None else args.wealth,
        assume_limit=args.max_loss is None,
    )
    deliver(plan, plan_document(plan), args)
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


def _objective(args: argparse.Namespace, source: Source) -> Goal | None:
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
        max_loss=FIRST_LIMIT if args.max_loss is None else args.max_loss,
        cash_rate=portfolio_options.load_cash_rate(args, source),
        **trading,
    )
