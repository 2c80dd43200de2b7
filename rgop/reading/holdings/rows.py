"""Which rows of a table are holdings, and which are titles, totals or the lots of a position."""

import math
import re
from collections import defaultdict

import numpy as np

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import fold
from rgop.reading.files.sheet import texts_of
from rgop.reading.holdings import words
from rgop.reading.holdings.tables import Table, is_date
from rgop.reading.messages import warn


class Rows:
    """The rows of `table` that are holdings, as `held`, so that nothing is counted twice."""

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
            self._sort(row)
        self._drop_unnamed_lots()
        self._name_continued_lots()
        self._drop_named_lots()
        self._drop_subtotals()

    def _sort(self, row: int) -> None:
        names, cells = self.table.names(row), texts_of(self.sheet.rows[row])
        is_total = any(map(words.is_total, cells))
        if not names and not is_total:
            names = [cell for cell in cells if words.is_cash(cell) and len(cell) > 3][:1]
            names = names or [cell for cell in cells[:1] if words.is_cash(cell)]
        # A currency's code is cash by itself, but beside the word Total it is that total's unit.
        is_unit = bool(names) and is_total and words.currency_of(names[0]) == names[0]
        if not self.table.is_priced(row) and (not names or words.is_total(names[0]) or is_unit):
            if row in self.figures:
                self.totals.append(row)
        elif row not in self.figures and self.table.is_priced(row) and self._is_dated_lot(row + 1):
            self._titles.append(row)
        elif row not in self.figures:
            self._pass_over(row, names[0], cells)
        elif texts_of(self.sheet.rows[row][len(self.table.header) :]):
            raise DataError(
                f"{self.sheet.where(row)} has more cells than the header. If a number has commas "
                "in it, put it in quotes."
            )
        else:
            self.held[row] = names

    def _pass_over(self, row: int, name: str, cells: list[str]) -> None:
        """A row without a figure is a note or a title, unless it looks like a holding."""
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
        if any(map(words.is_total, cells)):
            return
        if has_numbers or re.fullmatch(r"[A-Z.]{1,5}" if is_title else r"[^\d:]{1,40}", name):
            warn(f"{self.sheet.where(row)}: {label(cells[0])} has no value, and is left out.")

    def _drop(self, rows: list[int]) -> None:
        for row in rows:
            self.held.pop(row, None)
        self.repeats += rows

    def _adds_up(self, parts: list[int], *wholes: int) -> bool:
        total, whole = (sum(self.figures[row] for row in rows) for rows in (parts, wholes))
        return bool(whole) and math.isclose(total, whole, rel_tol=1e-4 * len(parts))

    def _drop_unnamed_lots(self) -> None:
        """Rows without a name of their own that add up to the position above them."""
        lots: dict[int, list[int]] = defaultdict(list)
        position = None
        for row in sorted([*self.held, *self.totals]):
            if row in self.held and (
                self.table.is_priced(row) or not words.LOT.fullmatch(self.held[row][0])
            ):
                position = row
            elif position is not None and not self._adds_up(lots[position], position):
                lots[position].append(row)
        for position, rows in lots.items():
            # A position that has a date of its own is the first of its lots.
            if self._adds_up(rows, position) and self._dates(position) <= self._dates(rows[0]):
                self._drop([row for row in rows if not self._is_called_total(row)])
        self.totals = sorted(set(self.totals) - set(self.repeats))

    def _dates(self, row: int) -> set[str]:
        return set(filter(is_date, texts_of(self.sheet.rows[row])))

    def _is_dated_lot(self, row: int) -> bool:
        is_unnamed = row in self.figures and not self.table.names(row)
        return is_unnamed and bool(self._dates(row)) and not self._is_called_total(row)

    def _name_continued_lots(self) -> None:
        """Lots that leave their name to the row above, and have its price if that is known."""
        counts = self.table.known("quantity")
        for row in list(self.totals):
            above = row - 1
            if not self._is_dated_lot(row) or not (above in self.held or above in self._titles):
                continue
            if above in self._titles or (
                counts.get(row)
                and self._dates(above) - self._dates(row)
                and math.isclose(
                    self.figures[row] * counts.get(above, 0),
                    self.figures[above] * counts[row],
                    rel_tol=0.002,
                )
            ):
                self.held[row] = self.held.get(above) or self.table.names(above)
                self.totals.remove(row)
        self.held = dict(sorted(self.held.items()))
        for row in self._titles:
            if row + 1 not in self.held:
                raise self.table.fault(row, self.table.measure or "value", "a value is missing")

    def _is_called_total(self, row: int) -> bool:
        return any(map(words.is_total, texts_of(self.sheet.rows[row])))

    def _groups(self) -> dict[str, list[int]]:
        """The rows of each asset, however they spell it."""
        groups = defaultdict(list)
        for row, names in self.held.items():
            priced = (name for name in names if fold(name) in self.table.assets)
            groups[fold(next(priced, names[0]))].append(row)
        return groups

    def _drop_named_lots(self) -> None:
        """Find a column that parts the rows of each asset into two sets of the same worth."""
        if len(groups := self._groups()) == len(self.held):
            return
        risky = [rows for rows in groups.values() if not words.is_cash(self.held[rows[0]][0])]
        for column, heading in enumerate(self.table.header):
            if words.ACCOUNT.search(heading):
                continue
            cells = {row: self.sheet.cell(row, column) for rows in risky for row in rows}
            is_worded = any(map(words.LEVEL.fullmatch, cells.values()))
            if is_worded:
                marks = {row: words.LOT.fullmatch(cell) is None for row, cell in cells.items()}
                if all(marks.values()):
                    marks = {r: words.LEVEL.fullmatch(c) is not None for r, c in cells.items()}
            elif len(set(cells.values())) == 2 and column not in self.table.numbers:
                marks = {row: cell == cells[risky[0][0]] for row, cell in cells.items()}
            else:
                marks = {row: not fold(cell) for row, cell in cells.items()}
            halves = [
                ([row for row in rows if marks[row]], [row for row in rows if not marks[row]])
                for rows in risky
            ]
            split = [(whole, parts) for whole, parts in halves if whole and parts]
            # One pair of equal rows may be a coincidence, unless the column says otherwise.
            is_pattern = len(split) == len(risky) and len(cells) > 2
            if split and (is_worded or is_pattern):
                if all(self._adds_up(parts, *whole) for whole, parts in split):
                    self._drop([row for _, parts in split for row in parts])
                    if not is_worded:
                        warn(
                            f"In {self.sheet.file}, '{label(self.table.title(column))}' parts each "
                            "asset's rows into two sets of the same worth. They are taken as "
                            "positions and their lots, and counted once."
                        )
                    return
                if is_worded:
                    raise DataError(
                        f"{self.sheet.file} lists both positions and their lots, and they do not "
                        "add up to the same. Export the positions alone."
                    )

    def _drop_subtotals(self) -> None:
        """Rows that add up their neighbours, and say so or lack a figure that the assets have."""
        priced = set(filter(self.table.is_priced, self.held))
        usual = [column for column in self.table.numbers.values() if priced <= column.keys()]
        others = {row: names for row, names in self.held.items() if row not in priced}
        worded = [row for row, names in others.items() if words.TOTAL_WORD.search(names[0])]
        bare = [
            row
            for row, names in others.items()
            if priced
            and not all(row in column for column in usual)
            and not any(map(words.is_cash, names))
        ]
        # The second pass finds the sums of sections that had sections of their own.
        for row in [*worded, *bare] * 2:
            if row not in self.held or not (run := self._run_beside(row)):
                continue
            # A row may equal one neighbour by chance, so that alone does not make it a sum.
            if row in worded:
                is_own = fold(self.held[run[0]][0]) in fold(self.held[row][0])
                is_sum = is_own or row not in self.table.known("quantity")
            else:
                is_sum = bool(self.repeats) or sum(bool(self._run_beside(r)) for r in bare) > 1
            if is_sum or len(run) > 1:
                self._drop([row])

    def _run_beside(self, row: int, tolerance: float = 1e-4) -> list[int]:
        """The holdings just above or below `row` that add up to it, if any do."""
        above = [other for other in reversed(self.held) if other < row]
        for side in (above, [other for other in self.held if other > row]):
            gaps = np.abs(np.cumsum([self.figures[other] for other in side]) - self.figures[row])
            if len(ends := np.flatnonzero(gaps <= tolerance * abs(self.figures[row]))):
                return side[: ends[0] + 1]
        return []

    def check_sums(self, added_cash: float) -> None:
        """Refuse a total that is not that of the rows, and warn of holdings that may be totals."""
        whole = sum(self.figures[row] for row in self.held)
        tolerance = 0.02 if self.table.measure == "weight" else 0.001
        units = {words.currency_of(c) for row in self.held for c in self.sheet.rows[row]}
        cash = sum(self.figures[r] for r, n in self.held.items() if any(map(words.is_cash, n)))
        for row in self.totals:
            stated = self.figures[row]
            sums = (whole, whole - cash, whole + added_cash)
            if not stated or any(math.isclose(stated, x, rel_tol=tolerance) for x in sums):
                continue
            is_called_total = self._is_called_total(row)
            run = self._run_beside(row, tolerance if is_called_total else 1e-4)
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
        self._doubt_sums(whole)

    def _doubt_sums(self, whole: float) -> None:
        """Half of an account may well be cash, so a row that equals others is kept, with a word."""
        doubted = {}
        groups = self._groups()
        cash = [row for row, names in self.held.items() if any(map(words.is_cash, names))]
        for rows in [*groups.values(), cash]:
            worth = sum(self.figures[row] for row in rows)
            for row in rows if len(rows) > 1 else ():
                if worth and math.isclose(2 * self.figures[row], worth, rel_tol=1e-4):
                    others = listing(self.sheet.place(other) for other in rows if other != row)
                    doubted[row] = f"the sum of {others}" if len(rows) > 2 else others
                    break
        for row, names in self.held.items():
            is_sum = whole and math.isclose(2 * self.figures[row], whole, rel_tol=0.0005)
            if is_sum and (not self.table.is_priced(row) or words.is_total(names[0])):
                doubted[row] = "the sum of the other rows"
        for row, others in list(doubted.items())[:5]:
            warn(
                f"{self.sheet.where(row)}: {label(self.held[row][0])} equals {others}, "
                f"{self.figures[row]:,.10g}, and is counted as well. If it only repeats that "
                "money, remove that row."
            )
