"""`rgop audit`."""

from __future__ import annotations

import argparse
import dataclasses
import math

from rgop._base.arrays import Floats
from rgop._base.domain import check_epsilon
from rgop._base.files import check_folder, write_into
from rgop._base.progress import progress
from rgop.analysis.optimization import checked_weights
from rgop.audit.cases import Case, grid, one_asset
from rgop.audit.findings import audit
from rgop.audit.paper_sdps import require_order
from rgop.audit.standardised import Setting
from rgop.cli import inputs
from rgop.cli.holdings import load_weights
from rgop.cli.notes import log
from rgop.cli.output import show
from rgop.errors import DataError
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.present.audit import audit_document
from rgop.solvers.conic import can_take, require_available

_MARKET_OPTIONS = ("weights", "max_weight", "support_size")
_DEFAULT_EPSILON = 0.05


def run(args: argparse.Namespace) -> int:

    if args.certificates is not None:
        check_folder(args.certificates)
    require_available(args.solver)
    cases = _cases(args)
    findings = [audit(case, args.solver) for case in progress(cases, "audit", len(cases))]
    for finding in findings:
        if finding.failure:
            log.warning("%s: %s", finding.case.name, finding.failure)
    if args.certificates is not None:
        issued = {
            f"{each.case.name}.json": each.certificate.to_json()
            for each in findings
            if each.certificate
        }
        write_into(args.certificates, issued)

    show(audit_document(findings), as_json=args.json)
    verdicts = {finding.verdict for finding in findings}
    return 1 if "mismatch" in verdicts else 2 if "inconclusive" in verdicts else 0


def _cases(args: argparse.Namespace) -> list[Case]:

    has_market = args.files or args.example or args.mean_file or args.cov_file
    has_return = args.mean is not None or args.std is not None
    if has_market and has_return:
        raise DataError("Give --mean and --std, or returns or moments of assets, not both.")
    if not has_market:
        reason = "without returns or moments of assets"
        inputs.refuse_reading_options(args, reason)
        inputs.refuse_options(args, ("start", "end", "estimator", *_MARKET_OPTIONS), reason)
        if not has_return:
            return _grid(args)
    cases = _selected(_market_cases(args) if has_market else [_return_case(args)], args)
    for case in cases:
        require_order(case.order)
    return cases


def _grid(args: argparse.Namespace) -> list[Case]:

    own = ("horizon", "epsilon", "variance_ratio")
    inputs.refuse_options(args, own, "on the grid; add --mean and --std")
    cases = _selected(grid(), args)
    within_limit = [case for case in cases if can_take(args.solver, case.order)]
    if left_out := len(cases) - len(within_limit):
        log.warning(
            "Left out as too large for %s: %d of %d cases.", args.solver, left_out, len(cases)
        )
    return within_limit


def _selected(cases: list[Case], args: argparse.Namespace) -> list[Case]:
    offered = list(dict.fromkeys(case.program for case in cases))
    for program in args.program or ():
        if program not in offered:
            raise DataError(
                f"--program {program} does not fit this case, which has {' and '.join(offered)}."
            )
    return [case for case in cases if case.program in (args.program or offered)]


def _return_case(args: argparse.Namespace) -> Case:

    if args.mean is None or args.std is None:
        raise DataError("--mean and --std come together.")
    if not (args.std > 0 and 0 < args.std * args.std < math.inf):
        raise DataError(f"--std must be a positive number of usable size, not {args.std:g}.")
    moments, weights = one_asset(args.mean, args.std)
    return Case("16", "own", _setting(args, inputs.Source(moments, None, None), weights))


def _market_cases(args: argparse.Namespace) -> list[Case]:

    source = inputs.load_source(args)
    moments = source.moments
    given = dict.fromkeys(moments.mean.index, 1 / len(moments.mean))
    if args.weights is not None:
        given = load_weights(args, moments.mean.index)
    weights = checked_weights(given, moments)
    setting = _setting(args, source, weights)
    if args.weights is None:
        inputs.refuse_options(args, ("support_size",), "without --weights")
        return [
            Case("remark-2", "own", setting, 1.0 if args.max_weight is None else args.max_weight)
        ]
    inputs.refuse_options(args, ("max_weight",), "with --weights")
    if args.support_size is None:
        return [Case("16", "own", setting.projected()), Case("5", "own", setting)]
    inputs.refuse_options(args, ("variance_ratio",), "with a support, which has no autocorrelation")
    support = EllipsoidalSupport(moments.mean, moments.cov, args.support_size)
    confined = dataclasses.replace(setting, support=support)
    return [Case("9", "own", confined), Case("10", "own", confined)]


def _setting(args: argparse.Namespace, source: inputs.Source, weights: Floats) -> Setting:
    horizon = inputs.load_horizon(args, source)
    epsilon = _DEFAULT_EPSILON if args.epsilon is None else check_epsilon(args.epsilon)
    ratio = 1.0 if args.variance_ratio is None else args.variance_ratio
    return Setting(source.moments, weights, horizon, epsilon, variance_ratio=ratio)
