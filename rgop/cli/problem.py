"""What `optimize`, `evaluate` and `plan` share: loading the problem, and delivering its answer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rgop._base.files import write_atomically
from rgop.analysis.headline import Headline, is_certifiable, portfolios_of
from rgop.analysis.plans import Plan
from rgop.analysis.problem import Holdings, Problem, Source
from rgop.analysis.trades import trades_of
from rgop.cli.argument_types import per_asset
from rgop.cli.holdings import load_allocation
from rgop.cli.inputs import load_constraints, load_dependence, load_source
from rgop.cli.options import Options, SupportOptions
from rgop.cli.output import check_outputs, log, show, write_requested_report
from rgop.cli.unit_checks import cash_per_period, warn_of_small_max_loss
from rgop.errors import DataError
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.moments import Moments, market_of
from rgop.present.answers import certificate_note
from rgop.present.document import Document, extended
from rgop.present.weights import trades_csv

if TYPE_CHECKING:
    from rgop.analysis.plan_headline import PlanHeadline


def load_problem(options: Options) -> Problem:
    if options.is_constrained and options.portfolio.weights and not options.question.compare:
        unless = ", except with --compare" if "--compare" in options.offered else ""
        raise DataError(f"Constraints have no effect on given weights{unless}.")
    check_outputs(options)
    source, model, costs = load_source(options), options.model, options.trading.cost
    holdings = _holdings(options, source)
    if model.max_loss is not None and source.returns is None and not holdings.has_cash:
        calmest = market_of(source.moments).cov.diagonal().min() ** 0.5
        warn_of_small_max_loss(model.max_loss, calmest, source.frequency.unit)
    return Problem(
        source,
        holdings,
        cost=per_asset(costs, "--cost", source.assets, None) if costs else None,
        constraints=load_constraints(source.assets, options.constraints),
        buy_only=options.trading.buy_only,
        ambiguity=_ambiguity(options, source),
        cash_rate=cash_per_period(model.cash_rate, source.frequency, source.moments.mean.max()),
        dependence=load_dependence(model),
        max_loss=model.max_loss,
        is_cross_validated=not options.ambiguity.no_held_out,
    )


def _holdings(options: Options, source: Source) -> Holdings:
    """Load `--weights` and `--holdings`. With `--compare`, the weights may be the holdings too."""
    has_rate, is_compared = options.model.cash_rate is not None, options.question.compare
    mix = load_allocation("--weights", source.assets, options, has_rate)
    held = load_allocation("--holdings", source.assets, options, has_rate or bool(mix and mix.cash))
    needing = options.given("--cost", "--max-turnover", "--trades", "--buy-only")
    if mix is None:
        needing += options.given("--add-cash", "--holdings-columns")
    elif held is None and is_compared and (mix.wealth or needing):
        held = mix
    if held is None and needing:
        raise DataError(
            f"{needing[0]} needs --holdings, what you hold now: a file, or a list such as "
            "A=60%,B=40%. To start from cash, say so (--holdings cash=100%)."
        )
    return Holdings.of(mix, held, source, has_rate, is_compared)


def _ambiguity(options: Options, source: Source) -> Ambiguity:
    is_ambiguous = options.given("--moment-ambiguity", "--delta1", "--delta2")
    if (size := options.support.support_size) is None:
        options.refuse("--support-center", "--support-shape", reason="without --support-size")
        return _moment_ambiguity(options, source) if is_ambiguous else None
    if is_ambiguous:
        raise DataError("Choose moment ambiguity or a support: the paper does not combine them.")
    return _support(options.support, size, source.moments)


def _moment_ambiguity(options: Options, source: Source) -> MomentAmbiguity:
    given = options.ambiguity
    if given.delta1 is not None and given.delta2 is not None:
        return MomentAmbiguity(given.delta1, given.delta2)
    if options.given("--delta1", "--delta2"):
        raise DataError("--delta1 and --delta2 come together; 0 and 1 mean no error.")
    if source.returns is not None:
        from rgop.estimation.calibration import calibrate_ambiguity

        found = calibrate_ambiguity(source.returns, seed=options.computing.seed)
    elif options.data.example:
        from rgop.data.example import example_ambiguity

        found = example_ambiguity()
    else:
        raise DataError(
            "--moment-ambiguity needs returns to calibrate on. Give both limits yourself, such as "
            "0.1 for the mean and 1.5 for the covariance (--delta1 0.1 --delta2 1.5)."
        )
    log.info("Calibrated delta1 = %.4g and delta2 = %.4g.", found.delta1, found.delta2)
    return found


def _support(given: SupportOptions, size: float, moments: Moments) -> EllipsoidalSupport:
    from rgop.reading.vectors import read_matrix, read_vector

    if moments.loadings is not None:
        raise DataError(
            "A support needs a full covariance matrix, and a factor model has none. Leave out "
            "--support-size: the answer without it is valid too."
        )
    center = moments.mean if given.support_center is None else read_vector(given.support_center)
    shape = moments.cov if given.support_shape is None else read_matrix(given.support_shape)
    return EllipsoidalSupport(center, shape, size)


def deliver(shown: Headline | PlanHeadline, document: Document, options: Options) -> None:
    """Write the files that were asked for, and show the answer."""
    headline = shown if isinstance(shown, Headline) else shown.headline
    path, trades_path = options.output.certificate, options.trading.trades
    result, covered, saved = headline.result, "", None
    if not headline.scenarios:
        for each in filter(None, (path, trades_path)):
            log.warning("There is no portfolio, so %s was not written.", each)
    elif path is not None and not is_certifiable(result):
        log.warning("Nothing is guaranteed, so %s was not written.", path)
    elif path is not None:
        from rgop.analysis.certify import certify

        certificate = certify(result if isinstance(result, Plan) else portfolios_of(result)[0])
        certificate.save(saved := path)
        covered = certificate_note(headline, certificate, saved)
    if (
        trades_path
        and headline.scenarios
        and (trades := trades_of(headline.scenarios[-1].evaluation))
    ):
        write_atomically(trades_path, trades_csv(trades))
        log.info("Wrote the trades to %s.", trades_path)
        if document.advice:
            log.warning("%s", document.advice)
    write_requested_report(shown, options, headline.question.frequency)
    document = extended(document, covered, certificate=saved, advice=document.advice or None)
    show(document, as_json=options.output.json)
