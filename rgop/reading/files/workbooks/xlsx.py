"""Reading an .xlsx workbook (Office Open XML, ECMA-376)."""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from rgop.reading.cells.numbers import UNCALCULATED
from rgop.reading.files.limits import Budget
from rgop.reading.files.workbooks.worksheet import Display, Worksheet, display_of, xml_elements

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


class Package:
    """The parts of an .xlsx or .xlsb file, found by their relationships and in any letter case."""

    def __init__(self, parts: dict[str, bytes], budget: Budget) -> None:
        self.budget = budget
        self._parts = {_part_name("/", name): part for name, part in parts.items()}
        usual = "/xl/workbook.bin" if "/xl/workbook.bin" in self._parts else "/xl/workbook.xml"
        self.main = dict(self._relationships("/").values()).get("officedocument", usual)
        self._links = self._relationships(self.main)

    def take(self, name: str) -> bytes:
        """A part's content. It is given once, so many sheets cannot share one large part."""
        return self._parts.pop(name)

    def shared(self, kind: str) -> bytes:
        """The workbook's "styles" or "sharedstrings", or nothing if it has none."""
        usual = f"/xl/{kind}{posixpath.splitext(self.main)[1]}"
        return self._parts.get(dict(self._links.values()).get(kind, usual), b"")

    def worksheet(self, link: str) -> bytes | None:
        """The sheet with this relationship id, or None if it is a chart, a dialog or a macro."""
        kind, name = self._links[link]
        return self.take(name) if kind in ("worksheet", "") else None

    def _relationships(self, source: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that `source` refers to, by id."""
        folder, file = posixpath.split(source)
        xml = self._parts.get(posixpath.join(folder, "_rels", f"{file}.rels"), b"<none/>")
        links = {}
        for link in xml_elements(xml, self.budget, "Relationship"):
            target = link.get("Target", "")
            name = _part_name(folder, target)
            links[link.get("Id", "")] = (
                link.get("Type", "").rpartition("/")[2].lower(),
                name if name in self._parts else _part_name("/", target),
            )
        return links


def read_xlsx(package: Package) -> Iterator[Worksheet]:
    """The visible worksheets."""
    budget, visible, settings = package.budget, [], {}
    for node in xml_elements(package.take(package.main), budget, "sheet", "workbookPr", "calcPr"):
        if node.tag != "sheet":
            settings.update(node.attrib)
        elif node.get("state", "visible") == "visible":
            [link] = (value for key, value in node.items() if key.endswith(":id"))
            visible.append((node.attrib["name"], link))
    shared = xml_elements(package.shared("sharedstrings") or b"<none/>", budget, "si")
    strings = [_rich_text(node) for node in shared]
    styles = _styles(package.shared("styles") or b"<none/>", budget)
    stale = settings.get("fullCalcOnLoad") in _TRUE
    for name, link in visible:
        if (xml := package.worksheet(link)) is not None:
            sheet = Worksheet(name, settings.get("date1904") in _TRUE)
            _read_cells(
                sheet, xml_elements(xml, budget, "row", "mergeCell"), strings, styles, stale
            )
            yield sheet


def _part_name(folder: str, name: str) -> str:
    return posixpath.normpath(posixpath.join(folder, unquote(name).replace("\\", "/").lower()))


def _styles(xml: bytes, budget: Budget) -> dict[str, Display]:
    """How each cell style displays a number."""
    codes, formats = {}, []
    for node in xml_elements(xml, budget, "numFmts", "cellXfs"):
        ids = [int(child.get("numFmtId") or 0) for child in node]
        if node.tag == "cellXfs":
            formats = ids
        else:
            codes = dict(zip(ids, (child.get("formatCode", "") for child in node), strict=True))
    return {str(style): display_of(format_id, codes) for style, format_id in enumerate(formats)}


def _read_cells(
    sheet: Worksheet,
    nodes: Iterator[Element],
    strings: list[str],
    styles: dict[str, Display],
    stale: bool,
) -> None:
    row, zeros, calculated = -1, [], False
    for node in nodes:
        if node.tag == "mergeCell":
            first, _, last = node.get("ref", "").partition(":")
            sheet.merged.append((*_position(first, 0, 0), *_position(last or first, 0, 0)))
            continue
        row, column = int(node.get("r", row + 2)) - 1, -1
        for cell in node:
            row, column = _position(cell.get("r", ""), row, column + 1)
            value, kind = cell.findtext("v"), cell.get("t", "n")
            if cell.find("f") is not None:
                if not value and kind not in ("str", "inlineStr"):
                    sheet.put(row, column, UNCALCULATED)
                elif value == "0" and kind == "n":
                    zeros.append((row, column))
                elif value:
                    calculated = True
            if (inline := cell.find("is")) is not None:
                sheet.put(row, column, _rich_text(inline))
            elif value and kind == "n":
                sheet.put(row, column, _number(sheet, value, styles.get(cell.get("s", "0"))))
            elif value:
                sheet.put(row, column, _other_value(value, kind, strings))
    if stale and not calculated:
        # A program that cannot calculate stores zeros, and asks for a calculation on opening.
        for row, column in zeros:
            sheet.put(row, column, UNCALCULATED)


def _number(sheet: Worksheet, value: str, display: Display | None) -> str:
    try:
        return sheet.number(float(value), display or "number")
    except ValueError:
        return value  # some programs leave out the type of text


def _other_value(value: str, kind: str, strings: list[str]) -> str:
    """The cell for a shared string, a boolean, an ISO date, an error or a formula's text."""
    if kind == "s":
        return strings[int(value)]
    if kind == "b":
        return str(value in _TRUE)
    if kind == "d":
        return re.sub(r"T00:00:00(\.0+)?Z?$", "", value)
    return "" if kind == "e" else value


def _rich_text(node: Element) -> str:
    """A string's runs of text, without its phonetic guides."""
    runs = (run.text if run.tag == "t" else run.findtext("t") for run in node if run.tag != "rPh")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), "".join(filter(None, runs)))


def _position(reference: str, row: int, column: int) -> tuple[int, int]:
    """The row and column of a reference such as "B7". What it leaves out is as given."""
    letters = reference.rstrip("0123456789")
    digits = reference[len(letters) :]
    return int(digits) - 1 if digits else row, _column_number(letters) if letters else column


@lru_cache(maxsize=2**14)
def _column_number(letters: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,7}\$?", letters):
        raise ValueError(f"there is no column {letters}")
    number = 0
    for letter in letters.strip("$").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
