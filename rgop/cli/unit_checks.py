"""Checks for a slip of the unit: 30 typed for 30%, or a year's rate for a period's."""

from __future__ import annotations

from collections.abc import Iterator

from rgop._base.text import percent, short_percent
from rgop.cli.argument_types import Rate, typed
from rgop.cli.options import Options
from rgop.cli.output import log
from rgop.errors import DataError
from rgop.model.frequency import Frequency

# Beyond these, a slip of the unit is likelier than the figure.
_HIGH_COST, _HIGH_LEVERAGE, _HIGH_YEARLY_RATE = 0.02, 5, 0.1


def warn_of_percentages(options: Options) -> None:
    """Warn of a percentage typed without its sign, or a confidence level typed as `--epsilon`."""
    limits = list(_weight_limits(options))
    widest = _HIGH_LEVERAGE if any(value < 0 for _, _, value, _ in limits) else 1
    for flag, before, value, after in limits:
        if 1 < abs(value) <= 100 and abs(value) >= widest:
            _suggest_percent(flag, value, before, after)
    for flag, limit, least, most in (
        ("--max-loss", options.model.max_loss, 1, 100),
        ("--max-turnover", options.constraints.max_turnover, _HIGH_LEVERAGE, 1000),
        ("--max-gross", options.constraints.max_gross, 10 * _HIGH_LEVERAGE, 1000),
    ):
        if limit is not None and least <= limit < most:
            _suggest_percent(flag, limit)
    if 0.5 < (epsilon := options.question.epsilon) < 100:
        level = epsilon if epsilon < 1 else epsilon / 100
        failure = min(level, 1 - level)
        log.warning(
            "--epsilon is the probability that the guarantee fails, and this is %s. For a "
            "guarantee that holds with probability %s, give %s (--epsilon %s).",
            *map(percent, (epsilon, 1 - failure, failure, failure)),
        )
    for asset, cost in [*options.trading.cost, (None, options.backtest.cost)]:
        if _HIGH_COST < cost <= 200:
            is_percent = cost / 100 <= _HIGH_COST
            meant = percent(cost / (100 if is_percent else 10_000))
            log.warning(
                "--cost takes %s of everything traded. For %s, give a percentage (%s).",
                percent(cost),
                f"{cost:g}%" if is_percent else f"{cost:g} basis points",
                typed("--cost", f"{asset}={meant}" if asset else meant),
            )


def _weight_limits(options: Options) -> Iterator[tuple[str, str, float, str]]:
    """Each limit's flag and value, with the text that stands before and after the value."""
    limits = options.constraints
    uppers = [*limits.max_weight, (None, options.audit.max_weight or 1.0)]
    for flag, given in (("--min-weight", limits.min_weight), ("--max-weight", uppers)):
        for asset, value in given:
            yield flag, "" if asset is None else f"{asset}=", value, ""
    for name, (members, least, most) in limits.group:
        head = f"{name}={','.join(members)}:"
        low, high = ("" if x is None else _as_meant(x) for x in (least, most))
        if least is not None:
            yield "--group", head, least, f":{high}"
        if most is not None:
            yield "--group", f"{head}{low}:", most, ""


def _as_meant(value: float) -> str:
    return f"{value:g}%" if abs(value) > 1 else percent(value)


def _suggest_percent(flag: str, value: float, before: str = "", after: str = "") -> None:
    taken = short_percent(value) if abs(value) >= 10 else percent(value)
    meant = typed(flag, f"{before}{value:g}%{after}")
    log.warning(
        f"{flag} takes {value:g} as {taken}. For {value:g}%, add the percent sign ({meant})."
    )


def rate_per_period(flag: str, rate: Rate, frequency: Frequency) -> float:
    """The rate of one period, from that or from a yearly one."""
    value, is_yearly = rate
    if is_yearly and not frequency:
        raise DataError(
            f"A yearly {flag} needs returns with regular dates. Give the rate of one period: "
            f"4% a year is 0.33% a month ({flag} 0.33%)."
        )
    if not -1 < value < 1:
        example = f"{value:g}" if 1 <= value < 100 else "4"
        advice = f"Give the rate of one period, such as 0.33% ({flag} 0.33%)."
        if frequency:
            advice = f"For {example}% a year, add the units ({flag} {example}%/y)."
        raise DataError(
            f"{flag} must lie between -100% and 100%, not {short_percent(value)}. {advice}"
        )
    if is_yearly:
        return frequency.from_yearly(value)
    if frequency.is_subannual and abs(yearly := frequency.to_yearly(value)) > _HIGH_YEARLY_RATE:
        given = percent(value)
        log.warning(
            f"{flag} is the rate of one period, so this is {given} a {frequency.unit}, or "
            f"{short_percent(yearly)} a year. For {given} a year, add /y "
            f"({typed(flag, f'{given}/y')})."
        )
    return value


def cash_per_period(rate: Rate | None, frequency: Frequency, highest_mean: float) -> float | None:
    """The return of cash. With no frequency, the assets' `highest_mean` says what is plausible."""
    if rate is None:
        return None
    value = rate_per_period("--cash-rate", rate, frequency)
    if rate.is_yearly:
        yearly = percent(rate.value)
        log.info("Cash earns %s a year: %.4g%% a %s.", yearly, 100 * value, frequency.unit)
    if not frequency and value > max(highest_mean, Frequency(12).from_yearly(_HIGH_YEARLY_RATE)):
        log.warning(
            "--cash-rate is %s in every period, more than any asset's mean return. If that is "
            "a yearly rate and a period is shorter, give the return of one period.",
            percent(value),
        )
    return value


def warn_of_small_max_loss(max_loss: float, least_volatility: float, unit: str) -> None:
    """Warn if the loss limit is below every volatility. For moments that have no history."""
    if 0 < max_loss < least_volatility:
        log.warning(
            f"--max-loss assumes that no {unit} ever loses more than {percent(max_loss)}, yet even "
            f"the calmest asset has a volatility of {short_percent(least_volatility)} a {unit}. "
            "Give the worst loss that you think possible."
        )
