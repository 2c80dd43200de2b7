"""Running all the data checks, on returns that are well formed but may still be unsound."""

import pandas as pd

from rgop._base.text import counted, listing
from rgop.estimation.data_checks import jumps, names, values
from rgop.estimation.data_checks.sample import Sample

# An asset is reported by the first check that suspects it, since one fault trips several.
_CHECKS = (
    names.price_fields,
    names.excess_returns,
    values.date_columns,
    names.indicators,
    values.stale_prices,
    values.flag_columns,
    jumps.price_jumps,
    values.implausible_moments,
    values.duplicate_assets,
)
_FEWEST_ROWS = 24
_FEWEST_YEARS = 0.45
# So many years are a history even in yearly rows.
_AMPLE_YEARS = 10


def data_warnings(table: pd.DataFrame) -> list[str]:
    """What is suspect in a table that has passed `checked_returns`, and what to do about it."""
    sample = Sample(table)
    return short_history(sample) + suspect_returns(sample)


def suspect_returns(sample: Sample) -> list[str]:
    table, texts = sample.table, []
    reported: set[int] = set()
    for check in _CHECKS:
        found = check(sample)
        if fresh := [asset for asset, text in found.items() if text and asset not in reported]:
            texts.append(found[fresh[0]])
            if fresh[1:]:
                texts[-1] += f" Also suspect in this way: {listing(table.columns[fresh[1:]])}."
        reported.update(found)
    return texts + names.excess_table(sample) + names.mixed_currencies(sample)


def short_history(sample: Sample) -> list[str]:
    years = sample.rows / sample.per_year if sample.per_year else None
    brief = years is not None and years < _FEWEST_YEARS
    if not brief and (sample.rows >= _FEWEST_ROWS or (years or 0) >= _AMPLE_YEARS):
        return []
    return [
        f"The history is too short to support a guarantee: {counted(sample.rows, 'return')}, "
        f"{sample.span()}. The guarantee takes their means as exact, and those are mostly chance. "
        f"Give several years of returns, in {_FEWEST_ROWS} rows or more."
    ]
