"""What the assets' names give away. Many such words are also tickers, so one is seldom enough."""

import re
from itertools import pairwise

import numpy as np

from rgop._base.arrays import Mask
from rgop.estimation.checks import LEAVE_OUT
from rgop.estimation.screen.sample import Findings, Sample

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
    r"|inflation|unrate|volume|dgs\d+|gs\d+|tb3ms|dtb3|vixcls)(?![a-z])"
    r"|^\^(?:irx|fvx|tnx|tyx|vix)$|^vix$"
)
_INVESTMENT = re.compile(
    r"high|hi.yield|fund\b|etf|bond|float|fixed|variable|dividend|equity|portfolio|return|linked"
    r"|protected|hedged|trust|income|strateg|plus|enhanced|short"
)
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
    """Names that differ only in a word such as open or bid, on columns that stay close together."""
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
    """The reader's description names the file and the sheet."""
    if not re.search(r"(?i)excess.?ret", str(sample.table.attrs.get("description", ""))):
        return []
    return [
        "By the name of their file or sheet, these may be excess returns, which are not what money "
        "invested in the assets earns. If so, give the total returns instead."
    ]


def indicators(sample: Sample) -> Findings:
    """Rates, yields and other figures that are quoted, but cannot be bought."""
    named = _matching(sample, _INDICATOR)
    for asset in np.flatnonzero(named):
        named[asset] = not _INVESTMENT.search(sample.names[asset].lower())
    for asset in np.flatnonzero(sample.least > -0.002):
        named[asset] |= bool(_RISKLESS.fullmatch(sample.names[asset].lower().strip()))
    return {
        asset: f"By its name, {sample.name(asset)} may be a rate, a yield or another indicator, "
        f"and not an asset. If so, leave it out: {LEAVE_OUT}. A riskless rate is given as "
        "cash_rate= (--cash-rate)."
        for asset in np.flatnonzero(named).tolist()
    }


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
