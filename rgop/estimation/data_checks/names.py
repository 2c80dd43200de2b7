"""Checks on the assets' names. Many telling words are also tickers, so one is seldom enough."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from rgop._base.arrays import Mask
from rgop._base.text import listing
from rgop.estimation.checks import LEAVE_OUT
from rgop.estimation.data_checks.sample import FEWEST_FOR_A_PATTERN, Findings, Sample

_FIELD = re.compile(
    r"(?<![a-z])(?:adj(?:usted)?[ ._]?close|open|high|low|close|last|bid|ask|offer|mid|nav|vwap"
    r"|repurchase|redemption|sale|buy|sell)(?:[ ._]?price)?(?![a-z])"
)
_EXCESS = re.compile(
    r"(?<![a-z])(?:excess|mkt.?rf|rm.?rf|hml|rmw|umd|wml|[sl]t.rev)(?![a-z])|[a-z] ?[-−] ?rf$"
)
# CMA and RF are also banks, and SMB and BAB funds.
_FACTORS = frozenset({"smb", "cma", "mom", "bab", "qmj"})
_RISKLESS = re.compile(r"rf|rfr|risk.?(?:free|less).*")
_INDICATOR = re.compile(
    r"(?<![a-z])(?:(?:bill|bank|repo|cash|interest)?rates?|yields?|libor|euribor|fedfunds|cpi\w*"
    r"|inflation|unrate|volume|dgs\d+|gs\d+|tb3ms|dtb3|vixcls|hicp|deflator|gdp|unemployment"
    r"|(?:consumer|producer|retail|wholesale).prices?|cost.of.living|verbraucherpreis\w*"
    r"|ratio|cape|shiller|pe|kgv|payout|earnings|[pdeb]/[pebsdm]|(?:price|book).(?:to.)?(?:book"
    r"|earnings|sales|dividend|market))(?![a-z])"
    r"|^\^(?:irx|fvx|tnx|tyx|vix)$|^vix$"
)
_INVESTMENT = re.compile(
    r"high|hi.yield|fund\b|etf|bond|float|fixed|variable|dividend|equity|portfolio|return|linked"
    r"|protected|hedged|trust|income|strateg|plus|enhanced|short|^(?:lo|low|hi)\b"
    r"|decile|quintile|weighted"
)
_YIELD = re.compile(r"(?:dividend|bond|earnings).?yield|dividend.price.*|.*\bratio")
# These are also tickers, but an asset's returns are sometimes negative.
_RATIO = re.compile(r"pb|ps|dy|dp|ep|bm|eps|ppi|rpi")
# The suffixes are those of exchanges, as Yahoo Finance writes them.
_CURRENCIES = {
    "USD": "US$ .US",
    "EUR": "€ .DE .F .PA .AS .MI .MC .BR .VI .HE .LS .IR",
    "GBP": "£ GBX GBp .L .UK",
    "JPY": ".T .JP",
    "CHF": ".SW",
    "CAD": ".TO",
    "AUD": ".AX",
    "HKD": ".HK",
    "INR": "₹ .NS .BO",
    "CNY": ".SS .SZ",
    "SEK": ".ST",
    "NOK": ".OL",
    "DKK": ".CO",
    "BRL": ".SA",
    "KRW": ".KS",
    "SGD": ".SI",
    "NZD": ".NZ",
    "PLN": ".WA",
    "MXN": ".MX",
    "ZAR": ".JO",
}
_CURRENCY_OF = {
    mark: code for code, marks in _CURRENCIES.items() for mark in (code, *marks.split())
}
_MARK = re.compile(r"US\$|[€£₹]|\.[A-Z]{1,2}$|(?<=[^A-Za-z])[A-Za-z]{3}(?![A-Za-z])")
_AMERICAN_TICKER = re.compile(r"[A-Z]{1,5}")


def price_fields(sample: Sample) -> Findings:
    """Find columns that are two prices of one asset, such as its open and close, or bid and ask."""
    families: dict[str, list[int]] = {}
    for asset, name in enumerate(sample.names):
        rest, count = _FIELD.subn("", name.lower())
        if count:
            families.setdefault(rest, []).append(asset)
    partner = np.full(sample.assets, -1)
    for members in families.values():
        has_close = any("close" in sample.names[asset].lower() for asset in members)
        for first, second in pairwise(members):
            steps = sample.logs[:, first] - sample.logs[:, second]
            # "Low beta" and "High beta" drift apart. Close and adjusted close do too, but slowly.
            tied = np.cumsum(steps).std() <= steps.std() * min(2, sample.rows**0.5 / 7)
            alike = np.median(np.abs(steps)) <= 0.1 * sample.std[first]
            if tied or alike or has_close:
                partner[first], partner[second] = second, first
    return {
        asset: f"By their names, {sample.name(asset)} and {sample.name(partner[asset])} may be two "
        "prices of one asset, and holding both would spread no risk. If so, keep one: drop the "
        "other columns, or name those to keep with --assets."
        for asset in np.flatnonzero(partner >= 0).tolist()
    }


def excess_returns(sample: Sample) -> Findings:
    excess = _matching(sample, _EXCESS)
    if excess.any():
        excess |= [name.lower().strip() in _FACTORS for name in sample.names]
    return {
        asset: f"By its name, {sample.name(asset)} may be an excess or long-short return, which is "
        "not what money invested in an asset earns. If so, give returns that include the "
        f"riskless rate instead, or leave it out: {LEAVE_OUT}."
        for asset in np.flatnonzero(excess).tolist()
    }


def excess_table(sample: Sample) -> list[str]:
    """A warning if the name of the file or the sheet speaks of excess returns."""
    if not re.search(r"(?i)excess.?ret", str(sample.table.attrs.get("description", ""))):
        return []
    return [
        "By the name of their file or sheet, these may be excess returns, which are not what money "
        "invested in the assets earns. If so, give the total returns instead."
    ]


def indicators(sample: Sample) -> Findings:
    """Find columns named as rates, yields or other figures that are quoted but cannot be bought."""
    named = _matching(sample, _INDICATOR)
    for asset in np.flatnonzero(named):
        name = sample.names[asset].lower().strip()
        named[asset] = not _INVESTMENT.search(name) or bool(_YIELD.fullmatch(name))
    for asset in np.flatnonzero(sample.least > -0.002):
        name = sample.names[asset].lower().strip()
        named[asset] |= bool(_RISKLESS.fullmatch(name) or _RATIO.fullmatch(name))
    return {
        asset: f"By its name, {sample.name(asset)} may be a rate, a yield or another indicator, "
        f"and not an asset. If so, leave it out: {LEAVE_OUT}. A riskless rate is given as "
        "cash_rate= (--cash-rate)."
        for asset in np.flatnonzero(named).tolist()
    }


def riskless_factors(factors: pd.DataFrame) -> list[str]:
    """A warning for factors that are named as a riskless rate, or that never lose, as one does."""
    values = factors.to_numpy()
    is_named = [bool(_RISKLESS.fullmatch(str(name).lower().strip())) for name in factors.columns]
    # Bills have paid a little less than nothing at times.
    never_lose = (values.min(axis=0) > -0.001) & (values.mean(axis=0) > values.std(axis=0) / 2)
    riskless = np.array(is_named) | (never_lose & (len(values) >= 2 * FEWEST_FOR_A_PATTERN))
    if not riskless.any():
        return []
    return [
        f"Among the factors, {listing(factors.columns[riskless])} may be a riskless rate, which is "
        "no risk factor: the loadings on it would be mostly noise. If so, drop its column from the "
        "factors. A riskless rate is given as cash_rate= (--cash-rate)."
    ]


def mixed_currencies(sample: Sample) -> list[str]:
    holders: dict[str, int] = {}
    has_exchanges = False
    for asset, name in enumerate(sample.names):
        if marks := [mark for mark in _MARK.findall(name) if mark in _CURRENCY_OF]:
            holders.setdefault(_CURRENCY_OF[marks[-1]], asset)
            has_exchanges |= marks[-1].startswith(".")
    # Beside tickers that name their exchange, one that does not is American.
    for asset, name in enumerate(sample.names if has_exchanges else ()):
        if _AMERICAN_TICKER.fullmatch(name):
            holders.setdefault("USD", asset)
    if len(holders) < 2:
        return []
    shown = ", ".join(f"{sample.name(asset)} in {code}" for code, asset in holders.items())
    return [
        f"By their names, the assets may be priced in different currencies: {shown}. The guarantee "
        "would then leave out the risk of the exchange rates. If so, convert all prices to your "
        "own currency first."
    ]


def _matching(sample: Sample, pattern: re.Pattern[str]) -> Mask:
    return np.array([bool(pattern.search(name.lower())) for name in sample.names])
