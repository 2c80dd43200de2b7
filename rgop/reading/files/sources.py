"""From a path to the sheets in it: a file of any format, a pattern, a folder, a zip or a gzip."""

import glob
import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.files.columnar import COLUMNAR_SIGNATURES, read_columnar
from rgop.reading.files.decoding import decode
from rgop.reading.files.limits import Budget, reporting_damage
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.text import resplit, split_text
from rgop.reading.files.workbooks.ods import read_ods
from rgop.reading.files.workbooks.worksheet import PasswordError, Worksheet
from rgop.reading.files.workbooks.xls import read_xls
from rgop.reading.files.workbooks.xlsb import read_xlsb
from rgop.reading.files.workbooks.xlsx import Package, read_xlsx
from rgop.reading.messages import warn

FilePath = str | os.PathLike[str]

_TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".prn", ".tab"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".parquet", ".pq", ".feather", ".arrow"),
)
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Exports called .xls are often XML or HTML, which a spreadsheet opens.
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype html|html|head|meta|table|(?:ss:)?workbook)\b", re.I)
_MARKUP_TABLE = re.compile(r"<(?:\w+:)?table\b", re.I)


def open_files(path: FilePath, encoding: str | None) -> list[list[Sheet]]:
    """The sheets of each file at `path`. Only a pattern, a folder or a zip gives several files."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Expected the path of a file, or a table; got a {type(path).__name__}.")
    return _open(path, encoding, Budget())


def open_file(path: FilePath) -> list[Sheet]:
    """The sheets of the one file at `path`."""
    files = open_files(path, None)
    if len(files) > 1:
        raise DataError(f"{path} holds {counted(len(files), 'file')}; name one.")
    return files[0]


def _open(path: FilePath, encoding: str | None, budget: Budget) -> list[list[Sheet]]:
    name = os.fsdecode(path)
    shown = name if name.isprintable() else label(name)
    try:
        location = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's fails on an unknown user)
        if set(name) & set("*?[") and not os.path.lexists(location):
            matches = _expand_pattern(location, shown)
            return [file for match in matches for file in _open(match, encoding, budget)]
        if name and location.is_dir():
            inside = sorted(entry.name for entry in location.iterdir() if entry.is_file())
            limits.require_within(shown, len(inside), limits.MOST_FILES, "files")
            tables = _table_files(inside, shown, (*_TABLE_SUFFIXES, ".zip", ".gz"))
            return [file for table in tables for file in _open(Path(name, table), encoding, budget)]
        size = location.stat().st_size
        limits.require_within(shown, size, limits.MOST_BYTES, "bytes")
        with location.open("rb") as stream:
            content = io.BytesIO(stream.read(size))
            content.seek(0, os.SEEK_END)
            while piece := stream.read(2**20):  # a pipe does not tell its size
                content.write(piece)
                limits.require_within(shown, content.tell(), limits.MOST_BYTES, "bytes")
    except DataError:
        raise
    except (OSError, ValueError) as error:
        raise DataError(f"Cannot read {shown}: {getattr(error, 'strerror', error)}.") from error
    budget.start_file(shown, content.tell())
    files = _unpack(content.getvalue(), shown, encoding, budget)
    return [[resplit(sheet, budget) for sheet in file] for file in files]


def _expand_pattern(pattern: Path, shown: str) -> list[str]:
    """Expand a pattern, which the shells of Windows leave to the program."""
    found = sorted(glob.glob(str(pattern)))  # noqa: PTH207 (Path's takes no absolute pattern)
    matches = [match for match in found if not Path(match).name.startswith("~$")]
    if not matches:
        raise DataError(f"No file matches {shown}. Check the folder and the pattern.")
    limits.require_within(shown, len(matches), limits.MOST_FILES, "files")
    return matches


def _unpack(data: bytes, file: str, encoding: str | None, budget: Budget) -> list[list[Sheet]]:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, file, budget)
    if not _is_zip(data):
        return [_read_single(data, file, encoding, budget)]
    parts = _unzip(data, file, budget)
    if _is_workbook(parts):
        return [_read_workbook(parts, file, budget)]
    files = []
    for name in _table_files(list(parts), file, _TABLE_SUFFIXES):
        member = f"{file}/{name if name.isprintable() else label(name)}"
        if _is_zip(parts[name]):
            files.append(_read_workbook(_unzip(parts[name], member, budget), member, budget))
        else:
            files.append(_read_single(parts[name], member, encoding, budget))
    return files


def _gunzip(data: bytes, file: str, budget: Budget) -> bytes:
    content = io.BytesIO()
    with reporting_damage(file, "gzip file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while piece := stream.read(2**20):
            budget.spend(len(piece), "unpacked bytes")
            content.write(piece)
    return content.getvalue()


def _is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _unzip(data: bytes, file: str, budget: Budget) -> dict[str, bytes]:
    # zipfile makes an object of twenty fields for each entry of the directory, whatever its count.
    budget.spend(20 * data.count(b"PK\x01\x02"), "elements")
    with reporting_damage(file, "zip or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        limits.require_within(file, len(members), limits.MOST_FILES, "files")
        budget.spend(sum(member.file_size for member in members), "unpacked bytes")
        return {member.filename: _extract(archive, member, file) for member in members}


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    # Only these two methods can be stopped at the size that the archive declares.
    is_bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if member.flag_bits & 1 or not is_bounded:
        raise DataError(f"{file} has a password or an unusual compression. Unpack it first.")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _table_files(names: list[str], container: str, suffixes: tuple[str, ...]) -> list[str]:
    """The files of a folder or a zip that may hold data."""
    hidden = (".", "~$", "readme", "license", "licence")
    visible = [
        name
        for name in names
        if not name.endswith("/") and not PurePosixPath(name).name.lower().startswith(hidden)
    ]
    tables = [name for name in visible if name.lower().endswith(suffixes)]
    if not tables:
        raise DataError(f"{container} holds no .csv, .tsv or .txt file, workbook or Parquet file.")
    if len(tables) < len(visible):
        warn(f"{container}: skipped {listing(sorted(set(visible) - set(tables)))}.")
    return tables


def _read_single(data: bytes, file: str, encoding: str | None, budget: Budget) -> list[Sheet]:
    if data.startswith(_XLS_SIGNATURE):
        return _read_workbook(data, file, budget)
    if data.startswith(COLUMNAR_SIGNATURES) and b"\0" in data[:1000]:
        return [read_columnar(data, file, budget)]
    if data[:100].lstrip().upper().startswith(b"%PDF"):
        raise DataError(f"{file} is a PDF document. Download the data as .csv or .xlsx.")
    text = decode(data, file, encoding)
    if not text or text.isspace():
        raise DataError(f"{file} is empty.")
    if markup := _MARKUP.match(text):
        if _MARKUP_TABLE.search(text):
            raise DataError(
                f"{file} holds its table as XML or as a web page, which rgop does not read. Open "
                "it in a spreadsheet and save it as .xlsx or .csv."
            )
        if "html" in markup[0].lower():
            raise DataError(
                f"{file} is a web page; the download may have failed. Download the data again."
            )
    return [split_text(text, file, budget)]


def _is_workbook(parts: dict[str, bytes]) -> bool:
    """Whether the unpacked files of a zip make a workbook."""
    marks = ("[content_types].xml", "content.xml", "encrypted-package")
    return any(name.lower() in marks for name in parts)


def _read_workbook(content: bytes | dict[str, bytes], file: str, budget: Budget) -> list[Sheet]:
    """The visible sheets of a workbook: the bytes of an .xls, or the unpacked files of another."""
    with reporting_damage(file, "workbook"):
        try:
            sheets = [found.as_sheet(file, budget) for found in _worksheets(content, budget)]
        except PasswordError:
            raise DataError(f"{file} has a password. Save a copy without one.") from None
    if not sheets:
        raise DataError(f"{file} has no visible sheet.")
    return sheets


def _worksheets(content: bytes | dict[str, bytes], budget: Budget) -> Iterator[Worksheet]:
    if isinstance(content, bytes):
        return read_xls(content, budget)
    if "content.xml" in content or "encrypted-package" in content:
        return read_ods(content, budget)
    package = Package(content, budget)
    return read_xlsb(package) if package.main.endswith(".bin") else read_xlsx(package)
