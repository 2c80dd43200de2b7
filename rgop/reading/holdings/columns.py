"""Checking the column that is read, offering likelier ones, and taking `--holdings-columns`."""

import math
import re
import shlex
from dataclasses import replace

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.words import as_name, fold
from rgop.reading.files.sheet import as_shown
from rgop.reading.holdings import words
from rgop.reading.holdings.tables import Table

_MOST_HEADINGS = 30


class NoSuchColumnsError(DataError):
    """No table of the file has the columns that the user named."""


def with_chosen_columns(tables: list[Table], text: str) -> list[Table]:
    """The tables that have the columns NAME,VALUE or NAME,QUANTITY*PRICE, set to read those."""
    # A heading may itself hold a comma, so each one is tried as the separator.
    splits = [(text[: comma.start()], text[comma.end() :]) for comma in re.finditer(",", text)]
    found = [each for table in tables for pair in splits if (each := _chosen(table, *pair))]
    if found:
        return found
    table = max(tables, key=likeness)
    raise NoSuchColumnsError(
        f"--holdings-columns takes a column of names and one of values, as NAME,VALUE, and "
        f"'{label(text)}' is no such pair in {table.sheet.file}. Its columns are "
        f"{headings_of(table)}."
    )


def _chosen(table: Table, name: str, value: str) -> Table | None:
    factors = [value] if _place(table, value) is not None else re.split("[*×]", value)
    places = [_place(table, each) for each in (name, *factors)]
    if None in places or len(set(places)) < len(places) or len(factors) > 2:
        return None
    names, *figures = (place for place in places if place is not None)
    columns = table.columns_without("value", "amount")
    others = [place for place in table.name_columns if place not in places]
    columns |= {"ticker": [names], "name": others}
    if len(figures) == 2:
        columns.pop("weight", None)
        columns |= {"quantity": figures[:1], "price": figures[1:]}
    elif figures[0] in columns.get("weight", ()) or "%" in table.header[figures[0]]:
        columns["weight"] = figures
    else:
        columns["value"] = figures
    chosen = replace(table, columns=columns, is_chosen=True)
    return chosen if all(place in chosen.numbers for place in figures) else None


def _place(table: Table, wanted: str) -> int | None:
    """The column with this heading, whatever its case and punctuation, or with this number."""
    for spelling in (as_name, fold):
        places = [c for c, h in enumerate(table.header) if h and spelling(h) == spelling(wanted)]
        if len(places) == 1:
            return places[0]
    numbers = [str(place + 1) for place in range(len(table.header))]
    return numbers.index(wanted.strip()) if wanted.strip() in numbers else None


def headings_of(table: Table) -> str:
    return listing(map(table.title, range(len(table.header))), _MOST_HEADINGS)


def likeness(table: Table) -> tuple[bool, bool, int]:
    """Sorts last the table that is likeliest to hold the positions."""
    return table.has_priced, bool(table.numbers), len(table.header)


def option_for(table: Table, *columns: int) -> str:
    """The option that reads one of the `columns`, or the product of two, as a shell takes it."""
    text = f"{table.title(table.name_column)},{'*'.join(map(table.title, columns))}"
    if re.search(r'["$`!\\]', text):
        text = shlex.quote(text)
    elif re.search(r"[^\w,.]", text):
        text = f'"{text}"'
    return f"--holdings-columns {text}"


def likely_values(table: Table) -> list[int]:
    """The columns that could hold what each asset is worth, the likeliest first."""

    def is_possible(column: int) -> bool:
        heading, figures = table.header[column], table.numbers[column]
        kind = (words.kind_of(heading) or ("value",))[0]
        is_other = kind not in ("value", "amount") or words.NO_VALUE.search(heading)
        return not is_other and sum(figures.values()) > 0

    def rank(column: int) -> tuple[bool, bool, float]:
        is_worded = words.LIKE_VALUE.search(table.header[column]) is not None
        figures = table.numbers[column]
        is_code = len(figures) > 1 and len(set(figures.values())) == 1
        return not is_worded, is_code, -sum(figures.values())

    return sorted(filter(is_possible, table.numbers), key=rank)


def require_plausible_column(table: Table, kind: words.Kind, figures: dict[int, float]) -> None:
    """Refuse a column that its heading chose, if the table's own numbers speak against it.

    A value is a quantity times today's price: neither one of those factors, nor a cost.
    """
    column, heading = table.columns[kind][0], label(table.heading(kind))
    twins = [c for c in table.columns[kind] if table.header[c] == table.header[column]]
    if any(table.numbers.get(c) != table.numbers.get(column) for c in twins):
        raise no_values(table, f"{counted(len(twins), 'column')} are headed '{heading}'")
    if not any(figures.values()) and any(any(x.values()) for x in table.numbers.values()):
        raise no_values(table, f"'{heading}' holds nothing but zeros and blanks")
    is_multiplied = kind == "quantity" and "price" in table.columns and table.products
    if is_multiplied and not any(column in each.factors for each in table.products):
        raise no_values(table, f"'{heading}' does not seem to count its shares")
    if kind not in ("value", "amount") or words.is_market_value(heading):
        return
    exact = [each for each in table.products if each.is_exact]
    sources = [[table.header[c] for c in each.factors] for each in exact if each.result == column]
    for each in exact if not sources else ():
        is_rate = any(words.EXCHANGE_RATE.search(table.header[c]) for c in each.factors)
        is_larger = sum(table.numbers[each.result].values()) > 2 * sum(figures.values())
        if column in each.factors and is_larger and not is_rate:
            raise no_values(table, f"'{heading}' seems to be a price or a quantity", each.result)
    counts, prices = table.known("quantity"), table.known("price")
    worth = {row: counts[row] * prices[row] for row in figures if row in counts and row in prices}
    is_off = not any(math.isclose(figures[row], x, rel_tol=0.02) for row, x in worth.items())
    is_cost = sources and all(any(map(words.COST.search, pair)) for pair in sources)
    if is_cost or (kind == "amount" and worth and is_off):
        remedy = "Export today's values"
        if worth:
            factors = table.columns["quantity"][0], table.columns["price"][0]
            remedy = f"Read that product ({option_for(table, *factors)})"
        raise DataError(
            f"In {table.sheet.file}, '{heading}' may be what you paid, and not the quantity times "
            f"today's price. {remedy}, or if it is today's value, say so with "
            f"{option_for(table, column)}."
        )


def no_values(table: Table, why: str, *likeliest: int) -> DataError:
    """The refusal of a table whose values were not found, with its own headings to choose from."""
    opening = f"{table.sheet.file} does not say what each holding is worth: {why}."
    if not (likely := likeliest or likely_values(table)):
        return DataError(
            f"{opening} Give a column headed Value, in money, or Weight, or name the columns with "
            "--holdings-columns NAME,VALUE or NAME,QUANTITY*PRICE. They are "
            f"{headings_of(table)}."
        )
    first = next((row for row in table.rows if table.is_priced(row)), min(table.numbers[likely[0]]))
    cells = {table.title(c): as_shown(table.sheet.cell(first, c)) for c in table.numbers}
    shown = (f"{title} = {cell or 'nothing'}" for title, cell in cells.items())
    return DataError(
        f"{opening} On {table.sheet.place(first)}, {listing(shown, _MOST_HEADINGS)}. Name the "
        "column of names, and that of today's values, not of what you paid. If that is "
        f"'{label(table.title(likely[0]))}', say so ({option_for(table, likely[0])})."
    )
