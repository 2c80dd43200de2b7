"""What the workbook formats share: sparse cells, number formats, merged ranges and XML."""

import bisect
import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Literal
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rgop._base.text import label
from rgop.reading.cells.numbers import read_number
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet, as_cell

Display = Literal["number", "percent", "date"]

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENT = (9, 10)
# Quoted or escaped text, padding, colours and locales are only printed.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard')
_LONGEST_FORMAT = 255
_XML_CHUNK = 2**18


class PasswordError(Exception):
    """The workbook is encrypted."""


class Worksheet:
    """The filled cells of one sheet, by row and column from 0."""

    def __init__(self, name: str, from_1904: bool = False) -> None:
        self.name, self.from_1904 = name, from_1904
        self.rows: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self.percentages: set[str] = set()
        #: The first row, first column, last row and last column of each merged range.
        self.merged: list[tuple[int, int, int, int]] = []

    def number(self, value: float, display: Display) -> str:
        """The cell for a stored number: a date if it is displayed as one."""
        if display == "date" and -600_000 < value < 2_900_000:
            return _serial_date(value, self.from_1904)
        cell = as_cell(value)
        if display == "percent":
            self.percentages.add(cell)
        return cell

    def put(self, row: int, column: int, cell: str) -> None:
        if cell:
            self.rows[row][column] = cell

    def as_sheet(self, file: str, budget: limits.Budget) -> Sheet:
        """The filled rows, padded to one width once their size is known to be within limits."""
        filled = sorted(self.rows)
        width = 1 + max(map(max, self.rows.values()), default=-1)
        limits.require_within(file, width, limits.MOST_COLUMNS, "columns")
        budget.spend(len(filled), "rows")
        budget.spend(len(filled) * width, "cells")
        self._fill_merged_labels(filled, budget)
        budget.spend(sum(sum(map(len, row.values())) for row in self.rows.values()), "characters")
        columns = range(width)
        return Sheet(
            file,
            [[row.get(column, "") for column in columns] for row in map(self.rows.pop, filled)],
            [row + 1 for row in filled],
            name=label(self.name),
            percentages=self.percentages,
            from_1904=self.from_1904,
        )

    def _fill_merged_labels(self, filled: list[int], budget: limits.Budget) -> None:
        """Repeat a merged date or name in each row that it spans, except in a header.

        A merged number is an amount, which must count once, unless it leads its row as a year does.
        """
        if not self.merged:
            return
        first = {row: min(cells) for row, cells in self.rows.items()}
        numeric = {row for row in filled if any(map(read_number, self.rows[row].values()))}
        for top, column, bottom, _ in self.merged:
            cell = self.rows.get(top, {}).get(column)
            if cell and (column == first[top] or not read_number(cell)):
                spanned = filled[bisect.bisect_left(filled, top) : bisect.bisect(filled, bottom)]
                budget.spend(len(spanned), "elements")
                if not numeric.isdisjoint(spanned):
                    for row in spanned:
                        self.rows[row].setdefault(column, cell)


def display_of(format_id: int, codes: Mapping[int, str]) -> Display:
    """How one of Excel's number formats shows a value. `codes` has the workbook's own formats."""
    if format_id in codes:
        return _display_of_code(codes[format_id][:_LONGEST_FORMAT])
    if format_id in _BUILT_IN_DATES:
        return "date"
    return "percent" if format_id in _BUILT_IN_PERCENT else "number"


@lru_cache(maxsize=256)
def _display_of_code(code: str) -> Display:
    symbols = _LITERAL.sub("", code.lower())
    if "%" in symbols:
        return "percent"
    return "date" if re.search("[dmyhs]", symbols.partition(";")[0]) else "number"


def _serial_date(days: float, from_1904: bool) -> str:
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    if not from_1904 and 1 <= days < 60:
        days += 1  # Excel counts a 29 February 1900
    moment = epoch + datetime.timedelta(milliseconds=round(days * 86_400_000))
    return as_cell(moment.time() if 0 <= days < 1 else moment)


def xml_elements(xml: bytes, budget: limits.Budget, *tags: str) -> Iterator[Element]:
    """Stream the elements called one of `tags`, as each ends. Each is emptied after its turn.

    Tags lose their namespace prefix, and attributes keep theirs.
    """
    # Three attributes take about the memory of one element.
    budget.spend(xml.count(b"<") - xml.count(b"</") + xml.count(b"=") // 3, "elements")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    ended: list[Element] = []

    def end(tag: str) -> None:
        element = builder.end(tag)
        if ":" in tag:
            element.tag = tag = tag.partition(":")[2]
        if tag in tags:
            ended.append(element)

    def refuse_doctype(*_: object) -> None:
        raise ValueError("its XML declares a document type")  # whose entities could expand

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    for start in range(0, len(xml) + 1, _XML_CHUNK):
        parser.Parse(xml[start : start + _XML_CHUNK], start + _XML_CHUNK > len(xml))
        for element in ended:
            yield element
            element.clear()
        ended.clear()
