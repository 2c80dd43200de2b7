"""Workbooks of each format, written for the tests."""

import datetime
import io
import re
import struct
import zipfile

import xlwt

from tests.reading.samples import zipped

SHEET = "xl/worksheets/sheet1.xml"


def ods(rows, number="float"):
    def cell(value):
        if isinstance(value, str):
            if value.startswith("<"):
                return value
            if value.startswith("="):
                return f'<table:table-cell table:formula="of:{value}"/>'
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        kind, key = (number, "value") if isinstance(value, float) else ("date", "date-value")
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def record(kind, body=b""):
    head = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
    return bytes([*head, len(body)]) + body


def text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def xlsb(rows, year, **parts):
    """A cell is text, a number, or the type, style and body of its record."""
    book = record(131) + record(153, struct.pack("<II", year == 1904, 0) + text(""))
    book += record(143) + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("S"))
    book += record(144) + record(157, bytes(26)) + record(132)
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 2)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for place, value in enumerate(row):
            if isinstance(value, str):
                value = (6, 0, text(value))
            kind, style, body = (
                value if isinstance(value, tuple) else (5, 0, struct.pack("<d", value))
            )
            sheet += record(kind, struct.pack("<II", place, style) + body)
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" '
            'Target="worksheets/sheet1.bin"/></Relationships>',
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
        | {f"xl/{name}.bin": part for name, part in parts.items()}
    )


def edited(book, part, *replacements):
    parts = parts_of(book)
    for old, new in replacements:
        parts[part], count = re.subn(old, new, parts[part])
        assert count
    return zipped(parts)


def parts_of(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xls(rows, number_format="General", merged=()):
    book, saved = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Hidden").visibility = 1
    sheet = book.add_sheet("S")
    number, day = (xlwt.easyxf(num_format_str=code) for code in (number_format, "dd.mm.yyyy"))
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value is not None:
                sheet.write(row, column, value, day if isinstance(value, datetime.date) else number)
    sheet.merged_ranges.extend(merged)
    book.save(saved)
    return saved.getvalue()
