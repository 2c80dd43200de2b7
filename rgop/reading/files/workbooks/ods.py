"""Reading an .ods workbook (OpenDocument)."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rgop.reading.cells.numbers import UNCALCULATED
from rgop.reading.files.limits import Budget
from rgop.reading.files.workbooks.worksheet import PasswordError, Worksheet, xml_elements

_ERROR = re.compile(r"#[A-Z][^ ]*|Err:\d+")
_WHITESPACE = {"s": " ", "tab": "\t", "line-break": "\n"}
_MOST_SPACES = 40


def read_ods(parts: dict[str, bytes], budget: Budget) -> Iterator[Worksheet]:
    """The visible worksheets."""
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise PasswordError
    sheet, row, hidden = Worksheet(""), 0, set()
    tags = ("style", "null-date", "table-row", "table")
    for node in xml_elements(parts["content.xml"], budget, *tags):
        if node.tag == "table-row":
            repeats = _count(node, "table:number-rows-repeated")
            if cells := _read_row(node, sheet, row, budget):
                budget.spend((repeats - 1) * len(cells), "elements")
                budget.spend(repeats - 1, "rows")
                sheet.rows.update((row + step, cells.copy()) for step in range(repeats))
            row += repeats
        elif node.tag == "table":
            if node.get("table:style-name", "") not in hidden:
                sheet.name = node.get("table:name", "")
                yield sheet
            sheet, row = Worksheet("", sheet.from_1904), 0
        elif node.tag == "null-date":
            sheet.from_1904 = node.get("table:date-value", "").startswith("1904")
        elif any(child.get("table:display") == "false" for child in node):
            hidden.add(node.get("style:name"))


def _read_row(node: Element, sheet: Worksheet, row: int, budget: Budget) -> dict[int, str]:
    """The filled cells of a row. Empty ones cost nothing, however often they are repeated."""
    cells, column = {}, 0
    for child in node:
        repeats = _count(child, "table:number-columns-repeated")
        if cell := _read_cell(child, sheet):
            cells[column] = cell
            if repeats > 1:
                budget.spend(repeats - 1, "elements")
                cells.update(dict.fromkeys(range(column, column + repeats), cell))
            down = _count(child, "table:number-rows-spanned")
            across = _count(child, "table:number-columns-spanned")
            if down * across > 1:
                sheet.merged.append((row, column, row + down - 1, column + across - 1))
        column += repeats
    return cells


def _read_cell(node: Element, sheet: Worksheet) -> str:
    kind, is_formula = node.get("office:value-type"), node.get("table:formula")
    # An error is stored as 0 or as an empty string, and only its text tells.
    is_error = (is_formula or kind != "string") and _ERROR.fullmatch(node.findtext("p", ""))
    if is_error or "error" in (kind, node.get("calcext:value-type")):
        return ""
    if kind != "string" and (value := node.get("office:value")):
        return sheet.number(float(value), "percent" if kind == "percentage" else "number")
    for key in ("office:date-value", "office:time-value", "office:string-value"):
        if value := node.get(key):
            return value.removesuffix("T00:00:00")
    if value := node.get("office:boolean-value"):
        return value.capitalize()
    if is_formula and kind != "string" and not len(node):
        return UNCALCULATED
    return "\n".join(map(_text, node.findall("p")))


def _text(node: Element) -> str:
    if node.tag in _WHITESPACE:
        return _WHITESPACE[node.tag] * min(_count(node, "text:c"), _MOST_SPACES)
    return (node.text or "") + "".join(_text(child) + (child.tail or "") for child in node)


def _count(node: Element, attribute: str) -> int:
    text = node.get(attribute)
    return 1 if text is None else max(1, int(text))
