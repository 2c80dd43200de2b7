"""Naming the assets of several files, and keeping those that are wanted."""

from collections import Counter

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.files.sheet import stem_of
from rgop.reading.messages import option
from rgop.reading.tables.panel import Panel


def select_assets(panels: list[Panel], wanted: list[str] | None) -> tuple[list[Panel], list[str]]:
    """The panels cut down to the `wanted` assets, and those assets in order."""
    counts = Counter(asset for panel in panels for asset in panel.values.columns)
    # A file's only column names no asset if another file has a column of that name.
    panels = [
        panel.keeping({names[0]: panel.section.sheet.stem})
        if len(names := panel.values.columns) == 1 and counts[names[0]] > 1
        else panel
        for panel in panels
    ]
    available = [asset for panel in panels for asset in panel.values.columns]
    order = available if wanted is None else _match(wanted, available)
    chosen = set(order)
    owners: dict[str, str] = {}
    selected = []
    for panel in panels:
        kept = [asset for asset in panel.values.columns if asset in chosen]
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
    if repeated := [name for name, count in Counter(order).items() if count > 1]:
        raise DataError(f"assets names {listing(repeated)} more than once.")
    return order
