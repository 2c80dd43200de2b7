"""Warnings that only the file can give, since the returns themselves do not show the cause."""

import re

from rgop._base.text import label, listing
from rgop.reading.messages import option, warn
from rgop.reading.tables.kinds import Kind
from rgop.reading.tables.panel import Panel

_EXCESS = re.compile(r"(?<![a-z])excess(?:[\W_]*ret|[\W_]*$)|überrendite", re.IGNORECASE)
_SAME_CURRENCY = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "GBX": "GBP", "¥": "JPY"}


def report_provenance(panels: list[Panel], kinds: list[Kind]) -> None:
    """Warn of excess returns, and of assets in different units or currencies."""
    for panel in panels:
        titles = (panel.section.title, panel.section.sheet.stem, panel.field, *panel.titles)
        if title := next(filter(_EXCESS.search, titles), None):
            warn(
                f"{panel.file}: '{label(title.strip())}' suggests excess returns. They leave out "
                "the riskless rate, so wealth computed from them is not what an investor holds. "
                "Use total returns."
            )
    _report_mixed_units(panels, kinds)
    _report_mixed_currencies(panels)


def _report_mixed_units(panels: list[Panel], kinds: list[Kind]) -> None:
    """A quiet fund's percent returns can pass for decimals, which its neighbours show up."""
    files = {
        kind: panel.file for panel, kind in zip(panels, kinds, strict=True) if not panel.signed
    }
    if "returns" in files and "percent" in files:
        warn(
            f"{files['returns']} was read as decimal returns, but {files['percent']} as percent. "
            f"If all are percent, pass {option('kind', 'percent')}."
        )


def _report_mixed_currencies(panels: list[Panel]) -> None:
    assets: dict[str, list[str]] = {}
    for panel in panels:
        for asset, sign in panel.currencies.items():
            assets.setdefault(_SAME_CURRENCY.get(sign.upper(), sign.upper()), []).append(asset)
    if len(assets) > 1:
        shown = "; ".join(f"{label(code)}: {listing(names, 3)}" for code, names in assets.items())
        warn(
            f"The assets are in different currencies ({shown}), so their returns leave out the "
            "moves of the exchange rates. Convert the prices to one currency."
        )
