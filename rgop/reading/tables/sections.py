"""Finding the tables in a sheet, among titles, notes and footers."""

import bisect
import itertools
import re
from dataclasses import dataclass, field

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.dates import looks_like_date
from rgop.reading.cells.numbers import CALCULATE, UNCALCULATED, is_missing, read_number
from rgop.reading.cells.words import fold, is_summary, names_dates
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.messages import option, warn
from rgop.reading.tables.date_column import side_by_side, with_date_column

_RANGE_OF_YEARS = re.compile(r"\b(?:19|20)\d\d\b.*\b(?:19|20)\d\d\b")


@dataclass
class Section:
    """One table: its dated rows, and the other rows around them, by their index in the sheet."""

    sheet: Sheet
    date_column: int
    above: list[int]
    rows: list[int] = field(default_factory=list)
    between: list[int] = field(default_factory=list)
    below: list[int] = field(default_factory=list)
    in_file: int = 1  # how many sections its file has
    dated: bool = True  # if not, `date_column` lies to the right of all the cells
    #: Rows of values with a damaged date, each under the place in `rows` of a neighbour.
    faults: list[tuple[int, str]] = field(default_factory=list)

    @property
    def title(self) -> str:
        """The name of the workbook's sheet, and the last line of text above the header."""
        lines = [texts_of(self.sheet.rows[row]) for row in self.above[-4:]]
        texts = [cells[0] for cells in lines if len(cells) == 1]
        texts = [text for text in texts if not text.endswith(".") and not names_dates(text)]
        return ": ".join(filter(None, [self.sheet.name, *texts[-1:]]))

    def split(self, row: int) -> tuple[str, list[str]]:
        """A row's cell in the date column, and its other cells that are not empty."""
        cells, column = self.sheet.rows[row], self.date_column
        return self.sheet.cell(row, column), texts_of(cells[:column] + cells[column + 1 :])


def choose_section(sheets: list[Sheet], wanted: str | None) -> list[Section]:
    """A file's first section, or the one called `wanted`, split where series stand side by side."""
    found = [_find_sections(sheet) for sheet in sheets]
    if wanted is not None or not any(found):
        named = [wanted is not None and fold(wanted) == fold(sheet.name) for sheet in sheets]
        found = [
            dated or (_undated_sections(sheet) if is_named or not any(found) else [])
            for sheet, dated, is_named in zip(sheets, found, named, strict=True)
        ]
    sections = [section for of_sheet in found for section in of_sheet]
    if not sections:
        raise DataError(_no_table_message(sheets))
    section = sections[0] if wanted is None else _section_named(sections, wanted)
    if wanted is None:
        _report_longer_section(sections)
    blocks = side_by_side(
        section.sheet, section.above, section.rows, section.between + section.below
    )
    parts = [part for block in blocks for part in _find_sections(block)[:1]] or [section]
    for part in parts:
        part.in_file = len(sections)
        if part.dated:
            _report_undated_rows(part)
    return parts


def _report_longer_section(sections: list[Section]) -> None:
    """Warn if the first table is so short that it may be a summary of a later one."""
    lengths = [len(section.rows) for section in sections]
    longest = lengths.index(max(lengths))
    if lengths[0] < 12 and lengths[longest] > 3 * lengths[0]:
        warn(
            f"{sections[0].sheet.file}: the first section has only {counted(lengths[0], 'row')}. "
            f"For section {longest + 1} ({label(sections[longest].title) or 'no title'}), which "
            f"has {lengths[longest]:,}, pass {option('section', str(longest + 1))}."
        )


def _find_sections(sheet: Sheet) -> list[Section]:
    located = with_date_column(sheet)
    if located is None:
        return []
    sheet, column = located
    sections: list[Section] = []
    pending: list[int] = []
    has_numbers = False
    for index, row in enumerate(sheet.rows):
        if len(row) < max(column + 1, 2) or not looks_like_date(row[column].strip()):
            if texts_of(row):
                pending.append(index)
            continue
        if sections and pending and not has_numbers:
            # Those dates were in a title.
            pending = sections.pop().above[-20:] + pending
            has_numbers = True
        if not sections or (pending and _starts_table(sections[-1], pending, index)):
            if sections:
                sections[-1].below = pending
            sections.append(Section(sheet, column, pending))
            has_numbers = False
        else:
            sections[-1].between += pending
        sections[-1].rows.append(index)
        has_numbers = has_numbers or any(map(read_number, row[:column] + row[column + 1 :]))
        pending = []
    if sections:
        sections[-1].below = pending
    return sections if has_numbers else sections[:-1]


def _starts_table(current: Section, undated: list[int], first: int) -> bool:
    """Whether the `undated` rows head a new table. A header repeated with no title does not."""
    fresh = [row for row in undated if not _repeats_heading(current, row)]
    if not fresh or (len(fresh) < len(undated) and _is_page_break(current, fresh, first)):
        return False
    width = len(current.split(first)[1])
    return any(_is_header(current, row) and len(current.split(row)[1]) >= width for row in undated)


def _is_page_break(current: Section, titles: list[int], first: int) -> bool:
    """Whether `titles` repeat the table's own but for a page number, and the dates continue."""

    def wording(row: int) -> str:
        return "".join(filter(str.isalpha, "".join(current.sheet.rows[row])))

    known = {wording(row) for row in current.above[-6:]}
    restarts = current.split(first)[0] == current.split(current.rows[0])[0]
    return not restarts and all(wording(row) in known for row in titles)


def _repeats_heading(section: Section, row: int) -> bool:
    return any(section.split(row) == section.split(above) for above in section.above[-6:])


def _is_header(section: Section, row: int) -> bool:
    corner, names = section.split(row)
    if not names or all(map(is_missing, names)):
        return False
    if names_dates(corner) or _repeats_heading(section, row):
        return True
    corners = ["", *(section.split(above)[0] for above in section.above[-3:])]
    return corner in corners and not any(map(read_number, names))


def _report_undated_rows(section: Section) -> None:
    """Record a fault for each row whose date is damaged, and warn of other skipped rows."""
    between, footer = set(section.between), _footer(section)
    passed = []
    for row in section.above[-1:] + section.between + section.below:
        corner, cells = section.split(row)
        numbers = [cell for cell in cells if read_number(cell)]
        if row < section.rows[0]:
            # Whole numbers above the first row are tickers.
            damaged = any(map(str.isdigit, corner)) and not all(map(str.isdigit, numbers))
        elif _is_header(section, row) or _repeats_heading(section, row):
            continue
        else:
            dateless = sum(map(str.isdigit, corner)) <= 4 or _RANGE_OF_YEARS.search(corner)
            damaged = bool(numbers) and (row in between or not (dateless or row in footer))
        if corner == UNCALCULATED and numbers:
            raise DataError(f"{section.sheet.where(row)}: {CALCULATE}.")
        if damaged and not is_summary(corner):
            fault = f"'{label(corner)}' is not a date" if corner else "the date is missing"
            message = f"{section.sheet.where(row)}: {fault}. Mend or remove this row."
            after = bisect.bisect(section.rows, row)
            neighbours = {max(after - 1, 0), min(after, len(section.rows) - 1)}
            section.faults += [(neighbour, message) for neighbour in neighbours]
        elif row > section.rows[0] and (numbers or row in between):
            passed.append(row)
    if passed:
        first = listing(texts_of(section.sheet.rows[passed[0]]), 3)
        more = f", and {len(passed) - 1:,} more" if passed[1:] else ""
        warn(f"{section.sheet.where(passed[0])}: skipped a row with no date ({first}){more}.")


def _footer(section: Section) -> set[int]:
    """The rows below a table from the first that is set off by a blank row or is a caption."""
    numbers, previous = section.sheet.numbers, section.rows[-1]
    for place, row in enumerate(section.below):
        if numbers[row] > numbers[previous] + 1 or not section.split(row)[1]:
            return set(section.below[place:])
        previous = row
    return set()


def _section_named(sections: list[Section], wanted: str) -> Section:
    words = [fold(word) for word in wanted.split()]
    exact = [s for s in sections if fold(wanted) in (fold(s.title), fold(s.sheet.name) or None)]
    numbered = [s for number, s in enumerate(sections, start=1) if wanted.strip() == str(number)]
    partial = [s for s in sections if all(word in fold(s.title) for word in words)]
    found = exact[:1] or numbered or partial
    if len(found) == 1:
        return found[0]
    example = option("section", str(sections.index(found[0]) + 1 if found else 1))
    shown = {id(section) for section in found or sections}
    titles = [
        f"{number} ({label(section.title) or 'no title'})"
        for number, section in enumerate(sections, start=1)
        if id(section) in shown
    ]
    raise DataError(
        f"{sections[0].sheet.file} has {'several sections' if found else 'no section'} like "
        f"'{label(wanted)}'. Give a title or a number, such as {example}, from: "
        f"{', '.join(titles[:12])}{', ...' if titles[12:] else ''}."
    )


def _no_table_message(sheets: list[Sheet]) -> str:
    for sheet in sheets:
        for index, cells in enumerate(sheet.rows):
            if UNCALCULATED in cells:
                return f"{sheet.where(index)}: {CALCULATE}."
    rows = [index for index, row in enumerate(sheets[0].rows[:300]) if texts_of(row)]
    seen = ""
    if rows:
        row = rows[min(1, len(rows) - 1)]
        seen = f" ({sheets[0].place(row)} reads: {listing(texts_of(sheets[0].rows[row]), 3)})"
    return (
        f"{sheets[0].file} has no rows with a date and a number{seen}. Expected a column of "
        "dates, such as 2024-01-31 or 202401, beside columns of returns or prices."
    )


def _undated_sections(sheet: Sheet) -> list[Section]:
    """The block that holds nothing but numbers, if the sheet has one.

    A column of text, or one headed as dates, may be dates that were not understood. Such a sheet
    is not taken for undated.
    """
    filled = {i: cells for i, row in enumerate(sheet.rows) if (cells := texts_of(row))}
    numeric = [i for i, cells in filled.items() if any(map(read_number, cells))]
    if len(numeric) > 2 and _is_numeric_header(filled[numeric[0]], filled[numeric[1]]):
        numeric.pop(0)
    while numeric and is_summary(filled[numeric[-1]][0]):
        numeric.pop()
    if len(numeric) < 2:
        return []
    above = [i for i in filled if i < numeric[0]]
    rows = [i for i in filled if numeric[0] <= i <= numeric[-1]]
    clean = sum(all(read_number(c) or is_missing(c) for c in filled[row]) for row in rows)
    first = [filled[row][0] for row in rows]
    counts = first in ([str(n + start) for n in range(len(rows))] for start in (0, 1))
    headed = any(map(names_dates, filled[above[-1]][counts:])) if above else False
    if headed or 2 * clean <= len(rows):
        return []
    for earlier, later in itertools.pairwise(rows):
        if sheet.numbers[later] > sheet.numbers[earlier] + 1:
            warn(f"{sheet.where(later)} follows a blank row, and was read as more periods.")
            break
    return [Section(sheet, max(map(len, sheet.rows)), above, rows, dated=False)]


def _is_numeric_header(first: list[str], second: list[str]) -> bool:
    """Whether a row with numbers in it names the columns, as 0, 1, 2 or 7203, AAPL do."""
    if first == [str(number) for number in range(len(first))] and len(first) > 1:
        return True
    names = all(cell.isdigit() or not (read_number(cell) or is_missing(cell)) for cell in first)
    plain_values = all(map(str.isdigit, first)) and min(map(len, first)) < 4 and len(first) > 1
    return names and not plain_values and not all(map(str.isdigit, second))
