"""`--holdings-columns`: taking the columns that the user names, and offering likely ones."""

import re
import shlex
from dataclasses import replace

from rgop._base.text import label, listing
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
    return any(map(table.is_priced, table.rows)), bool(table.numbers), len(table.header)


def name_column(table: Table) -> int:
    """The column that names most priced assets, or else the first that holds text."""
    texts = [c for c in range(len(table.header)) if c not in table.numbers | table.dates]
    return max(table.name_columns or texts, key=table.matches, default=0)


def has_names(table: Table) -> bool:
    column = name_column(table)
    is_text = column not in table.numbers | table.dates
    return is_text and any(table.sheet.cell(row, column) for row in table.rows)


def option_for(table: Table, *columns: int) -> str:
    """The option that reads one of the `columns`, or the product of two, as a shell takes it."""
    text = f"{table.title(name_column(table))},{'*'.join(map(table.title, columns))}"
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


def no_values(table: Table, why: str) -> DataError:
    """The refusal of a table whose values were not found, with its own headings to choose from."""
    opening = f"{table.sheet.file} does not say what each holding is worth: {why}."
    if not (likely := likely_values(table)):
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
