"""Decoding bytes as text, and as variable-length integers."""

import codecs
import re

from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.words import role_of
from rgop.reading.messages import option, warn

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES = 100_000


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """Decode by `encoding`, else by the byte-order mark, as UTF-8, or by a likely code page."""
    known = encoding or _marked_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise DataError(f"There is no text encoding called '{label(encoding)}'.") from None
    except ValueError as error:
        if known:
            raise DataError(f"{source} is not valid {label(known)} text: {error}.") from None
        _require_text(data[:_SAMPLE_BYTES].decode("latin-1"), source)
        text = _decode_legacy(data, source)
    # Old programs end a file with Ctrl-Z, or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    _require_text(text[:_SAMPLE_BYTES], source)
    return text


def read_varint(data: bytes, position: int) -> tuple[int, int]:
    """The unsigned LEB128 integer at `position`, and where it ends."""
    number = 0
    for shift in range(0, 70, 7):
        byte, position = data[position], position + 1
        number |= (byte & 127) << shift
        if byte < 128:
            return number, position
    raise ValueError("an integer has too many digits")


def _require_text(sample: str, source: str) -> None:
    if binary := re.search("[\0-\x08]", sample):
        line = sample.count("\n", 0, binary.start()) + 1
        raise DataError(
            f"{source} has the control byte {ord(binary[0])} on line {line}. Expected a text file, "
            "a workbook, a Parquet or Feather file, or a zip of such files."
        )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and separators is zero.
    for encoding, high_bytes in (("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None


def _decode_legacy(data: bytes, source: str) -> str:
    mixed = data.decode("utf-8", errors="surrogateescape")
    start = mixed[:_SAMPLE_BYTES]
    if len(re.findall("[\x80-\ud7ff]", start)) > 2 * len(_STRAY_BYTE.findall(start)):
        warn(f"{source} is UTF-8 with stray bytes, which were read as cp1252.")
        return _STRAY_BYTE.sub(
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
            mixed,
        )
    # Digits say nothing about a code page, and would drown the few letters that do.
    first = max(0, len(data) - len(data.lstrip(bytes(range(128)))) - 100)
    cells = dict.fromkeys(re.split(b'[\r\n\t,;"]', data[first : first + _SAMPLE_BYTES]))
    sample = b"\n".join(cell for cell in cells if not cell.isascii())
    encoding = _code_page_by_words(sample) or _code_page_by_statistics(sample)
    example = label(sample.split(b"\n")[0].decode(encoding, errors="replace"))
    warn(
        f"{source} is not UTF-8, so it was read as {encoding} ('{example}'). If names look wrong, "
        f"save it as UTF-8, or give its encoding, such as {option('encoding', 'cp1250')}."
    )
    return data.decode(encoding, errors="replace")


def _code_page_by_words(sample: bytes) -> str | None:
    """The code page that gives known column names, or else Western text with a few accents."""

    def known_words(encoding: str) -> int:
        cells = sample.decode(encoding, errors="replace").split("\n")[:200]
        return sum(
            role_of(cell) is not None and any(c.isalpha() and not c.isascii() for c in cell)
            for cell in cells
        )

    best = max(_CODE_PAGES, key=known_words)
    if known_words(best):
        return best
    western = sample.decode("cp1252", errors="replace")
    foreign = r"[^\0-\x7f\xa0]{3}|\ufffd|[A-Za-z][¡-´¶-¿×÷][a-z]"
    return None if re.search(foreign, western) else "cp1252"


def _code_page_by_statistics(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    # The library skips its tests of language on a short sample.
    repeated = (sample + b"\n") * max(1, 400 // len(sample))
    best = from_bytes(repeated, cp_isolation=[*_CODE_PAGES, "mac_roman"]).best()
    return best.encoding if best else "cp1252"
