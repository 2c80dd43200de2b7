"""What a workbook's XML says beyond its values: percent formats, formulas and the date system."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from rgop.reading.files import limits

_BUILT_IN_PERCENT = ("9", "10")
_TRUE = ("1", "true")
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Markup:
    """The numbers that one sheet shows in percent, and the row and column of formulas that
    have no result."""

    percentages: set[float] = field(default_factory=set)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)


def scan_xlsx(parts: dict[str, bytes], file: str) -> tuple[dict[str, Markup], bool]:
    """The markup of each visible sheet, and whether days count from 1904."""
    book = ElementTree.fromstring(parts["xl/workbook.xml"])
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    styles = _percent_styles(parts.get("xl/styles.xml", b"<none/>"))
    stale = any(node.get("fullCalcOnLoad") in _TRUE for node in book.iterfind("{*}calcPr"))
    markups = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        if sheet.get("state", "visible") == "visible":
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            xml = parts[posixpath.normpath(paths[link]).lstrip("/")]
            markups[sheet.attrib["name"]] = _scan_sheet(xml, styles, stale, file)
    return markups, any(node.get("date1904") in _TRUE for node in book.iterfind("{*}workbookPr"))


def scan_ods(parts: dict[str, bytes]) -> tuple[dict[str, Markup], bool]:
    """The same for an OpenDocument workbook."""
    markups, markup, from_1904 = {}, Markup(), False
    row = column = 0
    for _, node in ElementTree.iterparse(io.BytesIO(parts["content.xml"])):
        tag = node.tag.removeprefix(_TABLE)
        if tag in ("table-cell", "covered-table-cell"):
            kind = node.get(f"{_OFFICE}value-type")
            if kind == "percentage":
                markup.percentages.add(float(node.get(f"{_OFFICE}value", "nan")))
            stored = kind == "string" or len(node) or any("value" in k[-5:] for k in node.attrib)
            if node.get(f"{_TABLE}formula") and not stored:
                markup.uncalculated.append((row, column))
            column += int(node.get(f"{_TABLE}number-columns-repeated", 1))
        elif tag == "table-row":
            row, column = row + int(node.get(f"{_TABLE}number-rows-repeated", 1)), 0
            node.clear()
        elif tag == "table":
            markups[node.get(f"{_TABLE}name", "")], markup, row = markup, Markup(), 0
        elif tag == "null-date":
            from_1904 = node.get(f"{_TABLE}date-value", "").startswith("1904")
    return markups, from_1904


def _percent_styles(xml: bytes) -> set[str]:
    """The styles that multiply by 100. A quoted or escaped percent sign is only printed."""
    styles = ElementTree.fromstring(xml)
    formats = dict.fromkeys(_BUILT_IN_PERCENT, "%") | {
        node.get("numFmtId", ""): re.sub(r'"[^"]*"|[\\_].', "", node.get("formatCode", ""))
        for node in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(number)
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if "%" in formats.get(style.get("numFmtId", ""), "")
    }


def _scan_sheet(xml: bytes, percent_styles: set[str], stale: bool, file: str) -> Markup:
    markup, zeros, calculated = Markup(), [], False
    bottom = right = 0
    for row, column, cell in _cells(xml):
        bottom, right = max(bottom, row + 1), max(right, column + 1)
        inside = {child.tag.rpartition("}")[2]: child.text for child in cell}
        value, kind = inside.get("v"), cell.get("t", "n")
        if "f" in inside:
            if not value and kind not in ("str", "inlineStr"):
                markup.uncalculated.append((row, column))
            elif value == "0" and kind == "n":
                zeros.append((row, column))
            elif value:
                calculated = True
        if value and kind == "n" and cell.get("s", "0") in percent_styles:
            markup.percentages.add(float(value))
    # The library allots every cell of the rectangle, however few are filled.
    limits.require_within(file, bottom * right, limits.MOST_CELLS, "cells")
    if stale and not calculated:
        # A program that cannot calculate stores zeros, and asks for a calculation on opening.
        markup.uncalculated += zeros
    return markup


def _cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell that holds anything, with its row and column from 0."""
    row = -1
    for _, node in ElementTree.iterparse(io.BytesIO(xml)):
        if node.tag.rpartition("}")[2] == "row":
            row, column = int(node.get("r", row + 2)) - 1, -1
            for cell in node:
                place = cell.get("r", "").upper()
                letters = place.rstrip("0123456789")
                column = _column_number(letters) if letters else column + 1
                if len(cell):
                    yield int(place[len(letters) :] or row + 1) - 1, column, cell
            node.clear()


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
