"""`rgop audit`."""

from __future__ import annotations

import dataclasses
import math

from rgop._base.arrays import Floats
from rgop._base.files import check_folder, write_into
from rgop._base.notices import progress
from rgop._base.validation import check_epsilon
from rgop.analysis.optimization import checked_weights
from rgop.audit.cases import Case, grid, one_asset
from rgop.audit.findings import audit
from rgop.audit.formula_check import check_formula
from rgop.audit.paper_sdps import require_order
from rgop.audit.standardised import Setting
from rgop.cli import inputs
from rgop.cli.holdings import load_weights
from rgop.cli.options import READING_FLAGS, Options
from rgop.cli.output import log, show, with_files
from rgop.errors import DataError
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.present.audit import audit_document
from rgop.present.formula_check import formula_document
from rgop.solvers.conic import can_take, require_available

_FORMULA_FLAGS = {"--formula", "--quantity", "--all-parameters", "--certificates", "--json"}
_MARKET_FLAGS = ("--start", "--end", "--estimator", "--weights", "--max-weight", "--support-size")


def run(options: Options) -> int:
    folder, solver = options.output.folder, options.question.solver
    if folder is not None:
        check_folder(folder)
    if options.audit.formula is not None:
        return _check_formula(options.audit.formula, options)
    options.refuse("--quantity", "--all-parameters", reason="without --formula")
    require_available(solver)
    cases = _cases(options)
    findings = [audit(case, solver) for case in progress(cases, "audit", len(cases))]
    for finding in findings:
        if finding.failure:
            log.warning("%s: %s", finding.case.name, finding.failure)
    if folder is not None:
        issued = {
            f"{each.case.name}.json": each.certificate.to_json()
            for each in findings
            if each.certificate
        }
        write_into(folder, issued)

    show(audit_document(findings), as_json=options.output.json)
    verdicts = {finding.verdict for finding in findings}
    return 1 if "mismatch" in verdicts else 2 if "inconclusive" in verdicts else 0


def _check_formula(text: str, options: Options) -> int:
    options.refuse(*sorted(options.offered - _FORMULA_FLAGS), reason="with --formula")
    if options.data.files:
        raise DataError("--formula takes no file. If the formula has spaces, put it in quotes.")
    found = check_formula(text, options.audit.quantity, all_parameters=options.audit.all_parameters)
    folder, example, written = options.output.folder, found.counterexample, []
    if folder is not None and example and example.certificate:
        written = write_into(folder, {"counterexample.json": example.certificate.to_json()})
    show(with_files(formula_document(found), written, folder), as_json=options.output.json)
    return 1 if found.verdict in ("false", "differs", "fails") else 0


def _cases(options: Options) -> list[Case]:
    has_market = options.data.source_count
    has_return = options.given("--mean", "--std")
    if has_market and has_return:
        raise DataError("Give --mean and --std, or returns or moments of assets, not both.")
    if not has_market:
        options.refuse(
            *READING_FLAGS, *_MARKET_FLAGS, reason="without returns or moments of assets"
        )
        if not has_return:
            return _grid(options)
    cases = _selected(_market_cases(options) if has_market else [_return_case(options)], options)
    for case in cases:
        require_order(case.order)
    return cases


def _grid(options: Options) -> list[Case]:
    solver, own = options.question.solver, ("--horizon", "--epsilon", "--variance-ratio")
    options.refuse(*own, reason="on the grid; add --mean and --std")
    cases = _selected(grid(), options)
    within_limit = [case for case in cases if can_take(solver, case.order)]
    if left_out := len(cases) - len(within_limit):
        log.warning("Left out as too large for %s: %d of %d cases.", solver, left_out, len(cases))
    return within_limit


def _selected(cases: list[Case], options: Options) -> list[Case]:
    offered = list(dict.fromkeys(case.program for case in cases))
    for program in options.audit.program:
        if program not in offered:
            raise DataError(
                f"--program {program} does not fit this case, which has {' and '.join(offered)}."
            )
    return [case for case in cases if case.program in (options.audit.program or offered)]


def _return_case(options: Options) -> Case:
    mean, std = options.audit.mean, options.audit.std
    if mean is None or std is None:
        raise DataError("--mean and --std come together.")
    if not (std > 0 and 0 < std * std < math.inf):
        raise DataError(f"--std must be a positive number of usable size, not {std:g}.")
    moments, weights = one_asset(mean, std)
    return Case("16", "own", _setting(options, inputs.Source(moments), weights))


def _market_cases(options: Options) -> list[Case]:
    source = inputs.load_source(options)
    moments = source.moments
    given = dict.fromkeys(moments.mean.index, 1 / len(moments.mean))
    if (text := options.holdings.weights) is not None:
        given = load_weights("--weights", text, source.assets, options)
    weights = checked_weights(given, moments)
    setting = _setting(options, source, weights)
    if text is None:
        options.refuse("--support-size", reason="without --weights")
        return [Case("remark-2", "own", setting, options.audit.weight_cap)]
    options.refuse("--max-weight", reason="with --weights")
    if options.model.support_size is None:
        return [Case("16", "own", setting.projected()), Case("5", "own", setting)]
    options.refuse("--variance-ratio", reason="with a support, which has no autocorrelation")
    support = EllipsoidalSupport(moments.mean, moments.cov, options.model.support_size)
    confined = dataclasses.replace(setting, support=support)
    return [Case("9", "own", confined), Case("10", "own", confined)]


def _setting(options: Options, source: inputs.Source, weights: Floats) -> Setting:
    horizon = inputs.load_horizon(options, source.frequency)
    epsilon = check_epsilon(options.question.epsilon)
    ratio = 1.0 if options.model.variance_ratio is None else options.model.variance_ratio
    return Setting(source.moments, weights, horizon, epsilon, variance_ratio=ratio)
