"""Which rows of a table are holdings, and which are titles, totals or the lots of a position."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import partial

import numpy as np

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import TOTAL_WORD, fold, is_total
from rgop.reading.files.sheet import texts_of
from rgop.reading.holdings import words
from rgop.reading.holdings.tables import Table, is_date
from rgop.reading.messages import warn

# The share by which a sum may miss its rounded parts.
_ROUNDING = 1e-4


class Rows:
    """Sorts a table's rows into holdings (`held`), totals and repeats, to count each sum once."""

    def __init__(self, table: Table, figures: dict[int, float]) -> None:
        self.table, self.sheet, self.figures = table, table.sheet, figures
        # The names in each row that is a holding.
        self.held: dict[int, list[str]] = {}
        # The rows that are called totals, or have no name.
        self.totals: list[int] = []
        # The rows that were left out because others hold the same money.
        self.repeats: list[int] = []
        # The rows that name an asset, and leave its value to the lots below.
        self._titles: list[int] = []
        for row in table.rows:
            self._classify(row)
        self._settle_unnamed_lots()
        self._drop_named_lots()
        self._drop_subtotals()

    def _classify(self, row: int) -> None:
        names, cells = self.table.names(row), self.table.texts(row)
        if not names and not self._is_called_total(row):
            names = [cell for cell in cells if words.is_cash(cell) and len(cell) > 3][:1]
            names = names or [cell for cell in cells[:1] if words.is_cash(cell)]
        # A currency's code is cash by itself, but beside the word Total it is that total's unit.
        is_unit = names and self._is_called_total(row) and words.currency_of(names[0]) == names[0]
        if not self.table.is_priced(row) and (not names or is_total(names[0]) or is_unit):
            if row in self.figures:
                self.totals.append(row)
        elif row not in self.figures and self.table.is_priced(row) and self._is_dated_lot(row + 1):
            self._titles.append(row)
        elif row not in self.figures:
            self._skip(row, names[0], cells)
        elif texts_of(self.sheet.rows[row][len(self.table.header) :]):
            raise DataError(
                f"{self.sheet.where(row)} has more cells than the header. If a number has commas "
                "in it, put it in quotes."
            )
        else:
            self.held[row] = names

    def _skip(self, row: int, name: str, cells: list[str]) -> None:
        """Skip a row without a figure as a note or a title, but refuse one like a holding."""
        table = self.table
        is_asset, has_numbers = table.is_priced(row), any(map(read_number, cells))
        is_title = len(cells) == 1 and len(table.header) > 2
        is_balance = words.is_cash(name) or words.BALANCE.search(name)
        if table.known("quantity").get(row) == 0 or (
            is_balance and not is_asset and (len(cells) <= 3 or words.is_cash(name))
        ):
            return
        is_short = len(cells) <= max(2, len(table.header) // 3) < len(table.header)
        is_note = is_short and row not in table.known("quantity")
        is_ticker = len(self.sheet.rows[row]) > 1 and name == name.upper() and " " not in name
        if is_asset or ((has_numbers or is_ticker) and not is_note):
            raise table.fault(row, table.measure or "value", "a value is missing")
        if self._is_called_total(row):
            return
        if has_numbers or re.fullmatch(r"[A-Z.]{1,5}" if is_title else r"[^\d:]{1,40}", name):
            warn(f"{self.sheet.where(row)}: {label(cells[0])} has no value, and is left out.")

    def _drop(self, rows: list[int]) -> None:
        for row in rows:
            self.held.pop(row, None)
        self.repeats += rows

    def _worth(self, rows: Iterable[int]) -> float:
        return sum(self.figures[row] for row in rows)

    def _prefix_summing_to(self, row: int, others: list[int], tolerance: float) -> list[int]:
        """The shortest prefix of `others` whose values add up to that of `row`; empty if none."""
        sums = np.cumsum([self.figures[other] for other in others])
        gaps = np.abs(sums - self.figures[row])
        ends = np.flatnonzero(gaps <= tolerance * abs(self.figures[row]))
        return others[: ends[0] + 1] if len(ends) else []

    def _adjacent_parts(self, row: int, tolerance: float = _ROUNDING) -> list[int]:
        """The holdings just above or below `row` that add up to it, if any do."""
        above = [other for other in reversed(self.held) if other < row]
        below = [other for other in self.held if other > row]
        return self._prefix_summing_to(row, above, tolerance) or self._prefix_summing_to(
            row, below, tolerance
        )

    def _settle_unnamed_lots(self) -> None:
        """Drop unnamed rows that add up to the position above, and keep those that continue it."""
        below: dict[int, list[int]] = defaultdict(list)
        position, totals = None, set(self.totals)
        for row in sorted([*self._titles, *self.held, *self.totals]):
            is_numbered = row in self.held and words.LOT.fullmatch(self.held[row][0])
            if self.table.is_priced(row) or not (is_numbered or row in totals):
                position = row
            elif position is not None and not self._is_called_total(row):
                below[position].append(row)
        for position, rows in below.items():
            lots = (
                self._prefix_summing_to(position, rows, _ROUNDING * len(rows))
                if position in self.held
                else []
            )
            # A position that has a date of its own is the first of its lots.
            if lots and self._dates(position) <= self._dates(lots[0]):
                self._drop(lots)
            else:
                names = self.held.get(position) or self.table.names(position)
                further = itertools.takewhile(partial(self._continues, position), rows)
                self.held.update(dict.fromkeys(further, names))
        self.held = dict(sorted(self.held.items()))
        self.totals = sorted(set(self.totals) - {*self.held, *self.repeats})

    def _continues(self, position: int, row: int) -> bool:
        """Whether `row` is a lot under a title, or one of another date at the position's price."""
        if not self._is_dated_lot(row) or position not in self.figures:
            return self._is_dated_lot(row)
        counts = self.table.known("quantity")
        prices = [self.figures[each] / counts[each] for each in (row, position) if counts.get(each)]
        is_other_day = bool(self._dates(position) - self._dates(row))
        return is_other_day and len(prices) == 2 and math.isclose(*prices, rel_tol=0.002)

    def _dates(self, row: int) -> set[str]:
        return set(filter(is_date, self.table.texts(row)))

    def _is_dated_lot(self, row: int) -> bool:
        is_unnamed = row in self.figures and not self.table.names(row)
        return is_unnamed and bool(self._dates(row)) and not self._is_called_total(row)

    def _is_called_total(self, row: int) -> bool:
        return any(map(is_total, self.table.texts(row)))

    def _groups(self) -> dict[str, list[int]]:
        """The rows of each asset, however they spell it."""
        groups = defaultdict(list)
        for row, names in self.held.items():
            priced = (name for name in names if fold(name) in self.table.assets)
            groups[fold(next(priced, names[0]))].append(row)
        return groups

    def _drop_named_lots(self) -> None:
        """Drop the lots if a column parts each asset's rows into two sets of the same worth."""
        if len(groups := self._groups()) == len(self.held):
            return
        risky = [rows for rows in groups.values() if not words.is_cash(self.held[rows[0]][0])]
        for column, heading in enumerate(self.table.header):
            marks = {row: _wording(self.sheet.cell(row, column)) for rows in risky for row in rows}
            others = {
                tuple(rows): unlike
                for rows in risky
                if (unlike := [row for row in rows if marks[row] != marks[rows[0]]])
            }
            is_worded = any(map(words.LEVEL.fullmatch, marks.values()))
            # One pair of equal rows may be a coincidence, unless the column says otherwise.
            is_pattern = len(others) == len(risky) and len(marks) > 2
            if not others or not (is_worded or is_pattern) or words.ACCOUNT.search(heading):
                continue
            if all(_is_half(self._worth(lots), self._worth(rows)) for rows, lots in others.items()):
                self._drop([row for lots in others.values() for row in lots])
                if not is_worded:
                    warn(
                        f"In {self.sheet.file}, '{label(self.table.title(column))}' parts each "
                        "asset's rows into two sets of the same worth. They are taken as "
                        "positions and their lots, and counted once."
                    )
                return
            if is_worded:
                raise DataError(
                    f"{self.sheet.file} lists both positions and their lots, and they do not add "
                    "up to the same. Export the positions alone."
                )

    def _drop_subtotals(self) -> None:
        """Drop rows that sum their neighbours, and say so or lack a figure that the assets have."""
        priced = set(filter(self.table.is_priced, self.held))
        usual = [column for column in self.table.numbers.values() if priced <= column.keys()]
        others = {row: names for row, names in self.held.items() if row not in priced}
        worded = [row for row, names in others.items() if TOTAL_WORD.search(names[0])]
        bare = [
            row
            for row, names in others.items()
            if priced
            and not all(row in column for column in usual)
            and not any(map(words.is_cash, names))
        ]
        # The second pass finds the sums of sections that had sections of their own.
        for row in [*worded, *bare] * 2:
            if row not in self.held or not (run := self._adjacent_parts(row)):
                continue
            # A row may equal one neighbour by chance, so that alone does not make it a sum.
            if row in worded:
                is_own = fold(self.held[run[0]][0]) in fold(self.held[row][0])
                is_sum = is_own or row not in self.table.known("quantity")
            else:
                is_sum = bool(self.repeats) or sum(bool(self._adjacent_parts(r)) for r in bare) > 1
            if is_sum or len(run) > 1:
                self._drop([row])

    def check_sums(self, added_cash: float) -> None:
        """Refuse a total that is not that of the rows, and warn of holdings that may be totals."""
        whole = self._worth(self.held)
        tolerance = 0.02 if self.table.measure == "weight" else 0.001
        units = {words.currency_of(c) for row in self.held for c in self.sheet.rows[row]}
        cash = [row for row, names in self.held.items() if any(map(words.is_cash, names))]
        sums = (whole, whole - self._worth(cash), whole + added_cash)
        for row in self.totals:
            stated = self.figures[row]
            if not stated or any(math.isclose(stated, x, rel_tol=tolerance) for x in sums):
                continue
            is_called_total = self._is_called_total(row)
            run = self._adjacent_parts(row, tolerance if is_called_total else _ROUNDING)
            # A row without a name that equals only the next one may well be another holding.
            if run and (is_called_total or len(run) > 1 or run[0] < row):
                continue
            if not is_called_total:
                raise DataError(f"{self.sheet.where(row)} names no asset.")
            # The same total, converted.
            if len(units) > 1 and set(map(words.currency_of, self.sheet.rows[row])) - units:
                continue
            remedy = "if you removed rows yourself, remove the total too."
            rest = round(stated - whole, 2)
            if self.table.measure != "weight" and not self.repeats and rest != -stated:
                remedy += f" If the rest is cash or debt, add it (--add-cash={rest:.15g})."
            raise DataError(
                f"{self.sheet.where(row)} gives a total of {stated:,.10g}, but the rows add up to "
                f"{whole:,.10g}. Some may be missing: export the file again, or {remedy}"
            )
        self._warn_of_possible_totals(cash)

    def _warn_of_possible_totals(self, cash: list[int]) -> None:
        """Warn of a row that equals the sum of others. It is kept: half may well be cash."""
        suspects = {}
        for rows in [*self._groups().values(), cash]:
            for row in self._halves(rows)[:1]:
                others = listing(self.sheet.place(other) for other in rows if other != row)
                suspects[row] = f"the sum of {others}" if len(rows) > 2 else others
        for row in self._halves(self.held):
            if not self.table.is_priced(row) or is_total(self.held[row][0]):
                suspects[row] = "the sum of the other rows"
        for row, others in list(suspects.items())[:5]:
            warn(
                f"{self.sheet.where(row)}: {label(self.held[row][0])} equals {others}, "
                f"{self.figures[row]:,.10g}, and is counted as well. If it only repeats that "
                "money, remove that row."
            )

    def _halves(self, rows: Collection[int]) -> list[int]:
        """Those of `rows` that are worth as much as all the others."""
        whole = self._worth(rows)
        return [row for row in rows if _is_half(self.figures[row], whole)]


def _is_half(part: float, whole: float) -> bool:
    return bool(whole) and math.isclose(2 * part, whole, rel_tol=5 * _ROUNDING)


def _wording(cell: str) -> str:
    """A cell's text without its digits, so that Lot 1 and Lot 2, or two dates, compare equal."""
    return "0" if is_date(cell) or read_number(cell) else re.sub(r"\d", "", fold(cell))
