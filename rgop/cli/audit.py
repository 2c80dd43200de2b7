"""`rgop audit`."""

from __future__ import annotations

import math

from rgop._base.arrays import Floats
from rgop._base.files import check_folder, write_into
from rgop._base.validation import check_epsilon
from rgop.analysis.optimization import checked_weights
from rgop.analysis.problem import Source
from rgop.audit.cases import Case, one_asset, portfolio_cases
from rgop.audit.findings import audit_all
from rgop.audit.formula_check import check_formula
from rgop.audit.standardised import Setting
from rgop.cli.holdings import load_weights
from rgop.cli.inputs import load_horizon, load_source
from rgop.cli.options import READING_FLAGS, Options
from rgop.cli.output import show, with_files
from rgop.errors import DataError
from rgop.present.audit import audit_document
from rgop.present.formula_check import formula_document
from rgop.solvers.conic import require_available

_FORMULA_FLAGS = {"--formula", "--quantity", "--all-parameters", "--certificates", "--json"}
_MARKET_FLAGS = ("--start", "--end", "--estimator", "--weights", "--max-weight", "--support-size")


def run(options: Options) -> int:
    given = options.audit
    if given.certificates is not None:
        check_folder(given.certificates)
    if given.formula is not None:
        return _check_formula(given.formula, options)
    options.refuse("--quantity", "--all-parameters", reason="without --formula")
    require_available(given.solver)
    findings = audit_all(_own_cases(options), given.program, given.solver)
    if given.certificates is not None:
        issued = {
            f"{each.case.name}.json": each.certificate.to_json()
            for each in findings
            if each.certificate
        }
        write_into(given.certificates, issued)
    show(audit_document(findings), as_json=options.output.json)
    verdicts = {finding.verdict for finding in findings}
    return 1 if "mismatch" in verdicts else 2 if "inconclusive" in verdicts else 0


def _check_formula(text: str, options: Options) -> int:
    options.refuse(*sorted(options.offered - _FORMULA_FLAGS), reason="with --formula")
    if options.data.files:
        raise DataError("--formula takes no file. If the formula has spaces, put it in quotes.")
    found = check_formula(text, options.audit.quantity, all_parameters=options.audit.all_parameters)
    folder, example, written = options.audit.certificates, found.counterexample, []
    if folder is not None and example and example.certificate:
        written = write_into(folder, {"counterexample.json": example.certificate.to_json()})
    show(with_files(formula_document(found), written, folder), as_json=options.output.json)
    return 1 if found.verdict in ("false", "differs", "fails") else 0


def _own_cases(options: Options) -> list[Case] | None:
    """The cases that the options describe, or None to audit the standard grid."""
    has_return = options.given("--mean", "--std")
    if options.source_count and has_return:
        raise DataError("Give --mean and --std, or returns or moments of assets, not both.")
    if options.source_count:
        return _market_cases(options)
    options.refuse(*READING_FLAGS, *_MARKET_FLAGS, reason="without returns or moments of assets")
    if has_return:
        return [_return_case(options)]
    own = ("--horizon", "--epsilon", "--variance-ratio")
    options.refuse(*own, reason="on the grid; add --mean and --std")
    return None


def _return_case(options: Options) -> Case:
    mean, std = options.audit.mean, options.audit.std
    if mean is None or std is None:
        raise DataError("--mean and --std come together.")
    if not (std > 0 and 0 < std * std < math.inf):
        raise DataError(f"--std must be a positive number of usable size, not {std:g}.")
    moments, weights = one_asset(mean, std)
    return Case("16", "own", _setting(options, Source(moments), weights))


def _market_cases(options: Options) -> list[Case]:
    source, given = load_source(options), options.audit
    mix = load_weights("--weights", source.assets, options)
    weights = mix or dict.fromkeys(source.assets, 1 / len(source.assets))
    setting = _setting(options, source, checked_weights(weights, source.moments))
    if mix is None:
        options.refuse("--support-size", reason="without --weights")
        cap = 1.0 if given.max_weight is None else given.max_weight
        return [Case("remark-2", "own", setting, cap)]
    options.refuse("--max-weight", reason="with --weights")
    if given.support_size is not None:
        options.refuse("--variance-ratio", reason="with a support, which has no autocorrelation")
    return portfolio_cases(setting, given.support_size)


def _setting(options: Options, source: Source, weights: Floats) -> Setting:
    horizon = load_horizon(options, source.frequency)
    epsilon = check_epsilon(options.question.epsilon)
    ratio = 1.0 if options.audit.variance_ratio is None else options.audit.variance_ratio
    return Setting(source.moments, weights, horizon, epsilon, variance_ratio=ratio)
