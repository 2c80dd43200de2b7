"""Finding the tables in a sheet, among titles, notes and footers."""

from dataclasses import dataclass, field

from rgop.data._messages import counted, label, listing, log, option
from rgop.data.cells.date_shapes import looks_like_date
from rgop.data.cells.numbers import is_missing, read_number
from rgop.data.cells.words import fold, is_summary, names_dates
from rgop.data.files.sheet import Sheet
from rgop.data.tables.date_column import with_date_column
from rgop.errors import DataError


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

    @property
    def title(self) -> str:
        """The name of the workbook's sheet, and the last line of text above the header."""
        lines = [_filled(self.sheet.rows[row]) for row in self.above[-4:]]
        texts = [cells[0] for cells in lines if len(cells) == 1]
        texts = [text for text in texts if not text.endswith(".") and not names_dates(text)]
        return ": ".join(filter(None, [self.sheet.name, *texts[-1:]]))

    def split(self, row: int) -> tuple[str, list[str]]:
        """A row's cell in the date column, and its other cells that are not empty."""
        cells, column = self.sheet.rows[row], self.date_column
        corner = cells[column].strip() if column < len(cells) else ""
        return corner, _filled(cells[:column] + cells[column + 1 :])


def choose_section(sheets: list[Sheet], wanted: str | None) -> Section:
    """The first section of a file, or the one called `wanted`."""
    sections = [section for sheet in sheets for section in _find_sections(sheet)]
    if not sections:
        raise DataError(_no_table(sheets))
    section = sections[0] if wanted is None else _named(sections, wanted)
    if wanted is None:
        _report_longer_section(sections)
    _report_undated_rows(section)
    section.in_file = len(sections)
    return section


def _report_longer_section(sections: list[Section]) -> None:
    """Point past a first table that is so short that it may be a summary."""
    lengths = [len(section.rows) for section in sections]
    longest = lengths.index(max(lengths))
    if lengths[0] < 12 and lengths[longest] > 3 * lengths[0]:
        log.warning(
            "%s: the first section has only %s. For section %d (%s), which has %s, pass %s.",
            sections[0].sheet.file,
            counted(lengths[0], "row"),
            longest + 1,
            label(sections[longest].title) or "no title",
            f"{lengths[longest]:,}",
            option("section", str(longest + 1)),
        )


def _filled(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip())]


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
            if _filled(row):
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
    if not fresh or (len(fresh) < len(undated) and _turns_page(current, fresh, first)):
        return False
    width = len(current.split(first)[1])
    return any(_is_header(current, row) and len(current.split(row)[1]) >= width for row in undated)


def _turns_page(current: Section, titles: list[int], first: int) -> bool:
    """Whether `titles` differ from the table's own only in a number, and the dates go on."""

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
    """Refuse a row of values whose date is damaged; say which other rows were passed over."""
    between = set(section.between)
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
            damaged = bool(numbers) and (row in between or sum(map(str.isdigit, corner)) > 4)
            if numbers or row in between:
                passed.append(row)
        if damaged and not is_summary(corner):
            fault = f"'{label(corner)}' is not a date" if corner else "the date is missing"
            raise DataError(f"{section.sheet.where(row)}: {fault}. Mend or remove this row.")
    if passed:
        first = listing(_filled(section.sheet.rows[passed[0]]), 3)
        more = f", and {len(passed) - 1:,} more" if passed[1:] else ""
        log.warning(
            "%s: skipped a row with no date (%s)%s.", section.sheet.where(passed[0]), first, more
        )


def _named(sections: list[Section], wanted: str) -> Section:
    words = [fold(word) for word in wanted.split()]
    exact = [s for s in sections if fold(wanted) in (fold(s.title), fold(s.sheet.name) or None)]
    numbered = [s for number, s in enumerate(sections, start=1) if wanted.strip() == str(number)]
    partial = [s for s in sections if all(word in fold(s.title) for word in words)]
    found = exact[:1] or numbered or partial
    if len(found) == 1:
        return found[0]
    shown = {id(section) for section in found or sections}
    titles = [
        f"{number} ({label(section.title) or 'no title'})"
        for number, section in enumerate(sections, start=1)
        if id(section) in shown
    ]
    raise DataError(
        f"{sections[0].sheet.file} has {'several sections' if found else 'no section'} like "
        f"'{label(wanted)}'. Give a title or a number, such as {option('section', '1')}, from: "
        f"{', '.join(titles[:12])}{', ...' if titles[12:] else ''}."
    )


def _no_table(sheets: list[Sheet]) -> str:
    rows = [index for index, row in enumerate(sheets[0].rows[:300]) if _filled(row)]
    seen = ""
    if rows:
        row = rows[min(1, len(rows) - 1)]
        seen = f" ({sheets[0].place(row)} reads: {listing(_filled(sheets[0].rows[row]), 3)})"
    return (
        f"{sheets[0].file} has no rows with a date and a number{seen}. Expected a column of "
        "dates, such as 2024-01-31 or 202401, beside columns of returns or prices."
    )
