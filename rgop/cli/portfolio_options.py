"""The options that state weights, limits on them, and the model of returns."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rgop.cli.inputs import Market, comma_separated, refuse_options
from rgop.cli.notes import log
from rgop.cli.shares import cash_rate, share
from rgop.errors import DataError

if TYPE_CHECKING:
    from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
    from rgop.model.constraints import Constraints


def add_weights_option(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "--weights",
        required=required,
        help="your portfolio: A=0.6,B=0.4, one number for each asset, a file, or 'equal'",
    )


def load_weights(text: str, market: Market) -> Any:
    from rgop.data.vectors import read_weights, rescale_rounded

    if text == "equal":
        count = len(market.moments.mean)
        return [1 / count] * count
    if _is_file(text):
        return read_weights(text)
    parts = comma_separated(text)
    try:
        names, typed = zip(*map(_named_share, parts), strict=True)
    except argparse.ArgumentTypeError as error:
        raise DataError(f"--weights is neither a file nor a list of weights: {error}.") from None
    if 0 < names.count(None) < len(names):
        raise DataError("--weights must name every asset that it lists, or none.")
    # One more may be the weight of cash.
    if None in names and len(names) - (count := len(market.moments.mean)) not in (0, 1):
        raise DataError(
            f"--weights lists {len(names)} for {count} assets. Give a number for each asset, or "
            "name those that you hold, as in A=0.6,B=0.4."
        )
    weights = rescale_rounded(typed, parts).tolist()
    return (
        weights
        if None in names
        else _once_each(list(zip(names, weights, strict=True)), "--weights")
    )


def _is_file(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:  # a long list of weights is too long a name for a file
        return False


def _named_share(text: str) -> tuple[str | None, float]:
    name, equals, number = text.rpartition("=")
    return (name.strip() if equals else None), share(number)


def _once_each(pairs: list[tuple[Any, Any]], option: str) -> dict[Any, Any]:
    named = {}
    for name, value in pairs:
        if name in named:
            raise DataError(f"{option} is given twice for {name or 'all assets'}.")
        named[name] = value
    return named


def add_constraint_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("constraints (each may be repeated)")
    for option, text in (
        ("--min-weight", "least (default: 0)"),
        ("--max-weight", "most (default: 1)"),
    ):
        group.add_argument(
            option,
            type=_named_share,
            action="append",
            default=[],
            metavar="[ASSET=]W",
            help=f"for every asset, or the named one, the {text}",
        )
    group.add_argument(
        "--group",
        type=_group,
        action="append",
        default=[],
        metavar="NAME=A,B:MIN:MAX",
        help="limits on a total; either may be empty, as in defensive=Utils,Hlth::0.4",
    )


def _group(text: str) -> tuple[str, tuple[list[str], float | None, float | None]]:
    name, equals, rest = text.partition("=")
    members, *limits = rest.rsplit(":", 2)
    if not equals or len(limits) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=A,B:MIN:MAX")
    least, most = (share(limit) if limit.strip() else None for limit in limits)
    return name, (comma_separated(members), least, most)


def load_constraints(args: argparse.Namespace, market: Market) -> Constraints:
    return constraints_on(market.moments.mean.index, args)


def constraints_on(assets: Iterable[Hashable], args: argparse.Namespace) -> Constraints:
    from rgop.model.constraints import Constraints

    def bound(pairs: list[tuple[str | None, float]], option: str, default: float) -> Any:
        named = _once_each(pairs, option)
        common = named.pop(None, default)
        return dict.fromkeys(assets, common) | named if named else common

    return Constraints(
        lower=bound(args.min_weight, "--min-weight", 0.0),
        upper=bound(args.max_weight, "--max-weight", 1.0),
        groups=_once_each(args.group, "--group"),
    )


def add_model_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("real wealth and cash")
    group.add_argument(
        "--max-loss",
        type=share,
        metavar="L",
        help="guarantee real wealth, given that no period loses more than this, such as 30%%",
    )
    group.add_argument(
        "--cash-rate",
        type=cash_rate,
        metavar="R",
        help="add the asset 'cash', with this return a period; write 4%%/y for 4%% a year",
    )
    group = parser.add_argument_group("errors in the moments (Theorem 5)")
    group.add_argument(
        "--moment-ambiguity",
        action="store_true",
        help="allow for estimation error, calibrated from the returns at 95%% confidence",
    )
    group.add_argument("--delta1", type=float, help="or set the error in the mean yourself")
    group.add_argument("--delta2", type=float, help="and the factor on the covariance")
    group = parser.add_argument_group("returns confined to an ellipsoid (Theorem 4)")
    group.add_argument("--support-size", type=float, metavar="DELTA", help="its size")
    group.add_argument("--support-center", metavar="FILE", help="its center (default: the mean)")
    group.add_argument(
        "--support-shape", metavar="FILE", help="its shape (default: the covariance)"
    )


def load_ambiguity(args: argparse.Namespace, market: Market) -> Ambiguity:
    stated = args.delta1 is not None or args.delta2 is not None
    if args.support_size is None:
        refuse_options(args, ("support_center", "support_shape"), "without --support-size")
        return _moment_ambiguity(args, market, stated) if stated or args.moment_ambiguity else None
    if stated or args.moment_ambiguity:
        raise DataError("Choose moment ambiguity or a support: the paper does not combine them.")
    return _support(args, market)


def _moment_ambiguity(args: argparse.Namespace, market: Market, stated: bool) -> MomentAmbiguity:
    from rgop.data.calibration import calibrate_ambiguity
    from rgop.data.example import example_ambiguity
    from rgop.model.ambiguity import MomentAmbiguity

    if stated:
        if args.delta1 is None or args.delta2 is None:
            raise DataError("--delta1 and --delta2 come together; 0 and 1 mean no error.")
        return MomentAmbiguity(args.delta1, args.delta2)
    if market.returns is not None:
        found = calibrate_ambiguity(market.returns, seed=args.seed)
    elif args.example:
        found = example_ambiguity()
    else:
        raise DataError(
            "--moment-ambiguity needs returns to calibrate on. Give both limits yourself, such as "
            "0.1 for the mean and 1.5 for the covariance (--delta1 0.1 --delta2 1.5)."
        )
    log.info("Calibrated delta1 = %.4g and delta2 = %.4g.", found.delta1, found.delta2)
    return found


def _support(args: argparse.Namespace, market: Market) -> EllipsoidalSupport:
    from rgop.data.vectors import read_matrix, read_vector
    from rgop.model.ambiguity import EllipsoidalSupport

    moments = market.moments
    center = moments.mean if args.support_center is None else read_vector(args.support_center)
    shape = moments.cov if args.support_shape is None else read_matrix(args.support_shape)
    return EllipsoidalSupport(center, shape, args.support_size)
