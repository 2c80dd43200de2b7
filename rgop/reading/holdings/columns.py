"""The column of values: taking it from `--holdings-columns`, and checking it and its currency."""

import math
import re
import shlex
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.words import as_name, fold
from rgop.reading.files.sheet import as_shown
from rgop.reading.holdings import words
from rgop.reading.holdings.tables import Table
from rgop.reading.messages import warn

_MOST_HEADINGS = 30
_DOLLARS = {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"}
_FACTORS: tuple[words.Kind, ...] = ("quantity", "price")
_LONGEST_LABEL = 60


class NoSuchColumnsError(DataError):
    """No table of the file has the columns that the user named."""


def with_chosen_columns(tables: list[Table], text: str) -> list[Table]:
    """The tables that have the columns NAME,VALUE or NAME,QUANTITY*PRICE, set to read those."""
    # A heading may itself hold a comma, so each one is tried as the separator.
    splits = [(text[: comma.start()], text[comma.end() :]) for comma in re.finditer(",", text)]
    found = [each for table in tables for pair in splits if (each := _chosen(table, *pair))]
    if found:
        return found
    table = max(tables, key=table_rank)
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


def table_rank(table: Table) -> tuple[bool, bool, int]:
    """A sort key that is greatest for the table that is likeliest to hold the positions."""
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
        raise no_values_error(table, f"{counted(len(twins), 'column')} are headed '{heading}'")
    if not any(figures.values()) and any(any(x.values()) for x in table.numbers.values()):
        raise no_values_error(table, f"'{heading}' holds nothing but zeros and blanks")
    is_multiplied = kind == "quantity" and "price" in table.columns and table.products
    if is_multiplied and not any(column in each.factors for each in table.products):
        raise no_values_error(table, f"'{heading}' does not seem to count its shares")
    if kind not in ("value", "amount") or words.is_market_value(heading):
        return
    exact = [each for each in table.products if each.is_exact]
    sources = [[table.header[c] for c in each.factors] for each in exact if each.result == column]
    for each in exact if not sources else ():
        is_rate = any(words.EXCHANGE_RATE.search(table.header[c]) for c in each.factors)
        is_larger = sum(table.numbers[each.result].values()) > 2 * sum(figures.values())
        if column in each.factors and is_larger and not is_rate:
            raise no_values_error(
                table, f"'{heading}' seems to be a price or a quantity", each.result
            )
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


def no_values_error(table: Table, why: str, *likeliest: int) -> DataError:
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


def require_one_currency(table: Table, held: Collection[int]) -> None:
    """Refuse values in several currencies, or that may be, unless the user chose their column."""
    kind = "price" if table.measure == "quantity" else table.measure or "value"
    column, heading = table.columns[kind][0], table.heading(kind)
    marked = _currencies_by_column(table, held)
    signs = set(marked.get(column, {}).values())
    if len(signs) > 1:
        raise _mixed(table, column, signs)
    unit = next(iter(signs), "") or words.currency_in(heading)
    # A column such as Market Value Currency speaks for the values themselves.
    texts = (c for c in marked if c not in table.numbers)
    own = [c for c in texts if heading and fold(heading) in fold(table.header[c])]
    if kind == "price" and any(words.EXCHANGE_RATE.search(table.heading(k)) for k in _FACTORS):
        return  # the user multiplies each value by its rate of exchange
    found = [marked[c] for c in own] or [*marked.values(), _currencies_in_labels(table, held)]
    for by_row in found:
        codes = set(by_row.values())
        if len(codes) < 2 or (unit and (unit != "$" or len(codes & _DOLLARS) < 2)):
            continue
        unconverted = _unconverted(table, by_row)
        if own or kind == "price" or len(unconverted or ()) > 1:
            raise _mixed(table, column, codes)
        if unconverted is not None:
            continue
        if _converted(table, column) and not table.is_chosen:
            raise _mixed(table, column, codes)
        doubt = (
            f"{table.sheet.file} names {listing(sorted(codes), last=' and ')}, and does not say "
            f"which currency '{label(table.title(column))}' is in"
        )
        if not table.is_chosen:
            raise DataError(
                f"{doubt}. Values in several currencies cannot be added up, so convert them. Only "
                f"if they are all in one already, say so ({option_for(table, column)})."
            )
        warn(f"{doubt}. Its values are added up, which is right only if they are all in one.")


def _mixed(table: Table, column: int, codes: set[str]) -> DataError:
    remedy = "Give them in one currency, and name it in the heading, as in 'Value (USD)'."
    rates = [c for c in table.numbers if words.EXCHANGE_RATE.search(table.header[c])]
    if others := _converted(table, column):
        remedy = (
            f"If '{label(table.title(others[0]))}' holds today's values in one currency, read that "
            f"({option_for(table, others[0])})."
        )
    elif rates and table.measure != "quantity":
        remedy = (
            f"If multiplying by '{label(table.title(rates[0]))}' converts them, read the product "
            f"({option_for(table, column, rates[0])})."
        )
    return DataError(
        f"{table.sheet.file} has values in {listing(sorted(codes), last=' and ')}, which cannot be "
        f"added up. {remedy}"
    )


def _converted(table: Table, column: int) -> list[int]:
    """The other columns that are headed as values in one currency."""
    return [c for c in likely_values(table) if c != column and words.is_converted(table.header[c])]


def _currencies_by_column(table: Table, held: Collection[int]) -> dict[int, dict[int, str]]:
    """Each row's currency, in every column that holds codes or numbers with a currency's sign."""
    found = {}
    for column in range(len(table.header)):
        cells = {row: cell for row, cell in table.filled(column).items() if row in held}
        codes = {row: code for row, cell in cells.items() if (code := words.currency_of(cell))}
        if words.ACCOUNT.search(table.header[column]):
            codes |= {r: hit[0] for r, cell in cells.items() if (hit := words.CODE.search(cell))}
        if column in table.columns.get("currency", ()):
            found[column] = {row: cell.upper() for row, cell in cells.items()} | codes
        elif column not in table.name_columns and (
            2 * len(codes) >= len(cells) or column in table.numbers
        ):
            rare = {row: cell for row, cell in cells.items() if re.fullmatch("[A-Z]{3}", cell)}
            found[column] = rare | codes
    return {column: codes for column, codes in found.items() if codes}


def _currencies_in_labels(table: Table, held: Collection[int]) -> dict[int, str]:
    """The currencies in the titles and totals of sections, and in the names of cash."""
    above = [row for row in range(table.rows[0]) if table.texts(row)][-2:-1]
    found = {}
    for row in [*above, *table.rows]:
        cells = table.texts(row)
        if row in held:
            cells = [] if table.is_priced(row) else [*filter(words.is_cash, table.names(row))]
        elif len(cells) > 2:
            continue
        for cell in cells:
            if len(cell) < _LONGEST_LABEL and (code := words.CODE.search(cell)):
                found[row] = code[0]
    return found


def _unconverted(table: Table, currencies: dict[int, str]) -> set[str] | None:
    """The currencies whose values are their quantity times their price; None if that is unknown."""
    values = table.known(table.measure or "value")
    counts, prices = table.known("quantity"), table.known("price")
    is_local = defaultdict(list)
    for row, code in currencies.items():
        if values.get(row) and (product := counts.get(row, 0) * prices.get(row, 0)):
            # Bonds are priced in percent, and an option is for 100 shares.
            scales = (1,) if code == "GBX" else (1, 0.01, 100)
            ratio = abs(values[row] / product)
            is_local[code].append(any(math.isclose(ratio, x, rel_tol=0.005) for x in scales))
    local = {code for code, rows in is_local.items() if any(rows)}
    return local if len(local) > 1 or is_local.keys() == set(currencies.values()) else None
