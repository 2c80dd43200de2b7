"""Selecting the assets of one or more files, and warning where they are not comparable."""

import re
from collections import Counter

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import currency_code
from rgop.reading.cells.words import repeated
from rgop.reading.files.sheet import stem_of
from rgop.reading.messages import option, warn
from rgop.reading.tables.kinds import Kind
from rgop.reading.tables.panel import Panel

_EXCESS = re.compile(r"(?<![a-z])excess(?:[\W_]*ret|[\W_]*$)|überrendite", re.IGNORECASE)
# Returns in pence are those in pounds, and a bare sign most likely means its largest currency.
_SAME_CURRENCY = {"GBX": "GBP", "$": "USD", "¥": "JPY"}


def select_assets(panels: list[Panel], wanted: list[str] | None) -> tuple[list[Panel], list[str]]:
    """Keep the `wanted` assets of the panels. Also returns their names, in order."""
    counts = Counter(asset for panel in panels for asset in panel.assets)
    # A file's only column names no asset if another file has a column of that name.
    panels = [
        panel.keeping({names[0]: panel.section.sheet.stem})
        if len(names := panel.assets) == 1 and counts[names[0]] > 1
        else panel
        for panel in panels
    ]
    available = [asset for panel in panels for asset in panel.assets]
    order = available if wanted is None else _match(wanted, available)
    chosen = set(order)
    owners: dict[str, str] = {}
    selected = []
    for panel in panels:
        kept = [asset for asset in panel.assets if asset in chosen]
        for asset in kept:
            if asset in owners:
                raise DataError(
                    f"{label(asset)} is in both {owners[asset]} and {panel.file}. Give each asset "
                    f"once{_one_file(owners[asset], panel.file)}."
                )
            owners[asset] = panel.file
        if kept:
            selected.append(panel.keeping({asset: asset for asset in kept}))
    return selected, order


def _one_file(first: str, second: str) -> str:
    if stem_of(first) == stem_of(second):
        return ""
    return f", or pick one file by its name, as in {option('section', stem_of(second))}"


def _match(wanted: list[str], available: list[str]) -> list[str]:
    exact = set(available)
    caseless = {asset.casefold(): asset for asset in reversed(available)}
    if unknown := [n for n in wanted if n not in exact and n.casefold() not in caseless]:
        raise DataError(
            f"There is no asset {listing(unknown)}. The data has {listing(available, 30)}."
        )
    order = [name if name in exact else caseless[name.casefold()] for name in wanted]
    if twice := repeated(order):
        raise DataError(f"assets names {listing(twice)} more than once.")
    return order


def report_incomparable_assets(panels: list[Panel], kinds: list[Kind]) -> None:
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
    """Warn if one file was read as decimal and another as percent: the first may be misread."""
    files = {
        kind: panel.file for panel, kind in zip(panels, kinds, strict=True) if not panel.in_percent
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
            code = currency_code(sign)
            assets.setdefault(_SAME_CURRENCY.get(code, code), []).append(asset)
    if len(assets) > 1:
        shown = "; ".join(f"{label(code)}: {listing(names, 3)}" for code, names in assets.items())
        warn(
            f"The assets are in different currencies ({shown}), so their returns leave out the "
            "moves of the exchange rates. Convert the prices to one currency."
        )
