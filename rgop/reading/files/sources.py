"""From a path to the sheets in it: a file, a pattern, a folder, a zip or a gzip."""

import glob
import gzip
import io
import os
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.files.decoding import decode
from rgop.reading.files.delimited import resplit, split_text
from rgop.reading.files.frames import COLUMNAR_SIGNATURES, read_columnar
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.workbook import is_workbook, read_workbook
from rgop.reading.messages import warn

FilePath = str | os.PathLike[str]

_TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".prn", ".tab"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".parquet", ".pq", ".feather", ".arrow"),
)
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "a PDF document. Download the data as .csv or .xlsx.",
    b"<!doctype html": "a web page; the download may have failed. Download the data again.",
    b"<html": "a web page; the download may have failed. Download the data again.",
}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def open_files(path: FilePath, encoding: str | None) -> list[list[Sheet]]:
    """The sheets of each file at `path`. Only a pattern, a folder or a zip gives several files."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Expected the path of a file, or a table; got a {type(path).__name__}.")
    name = os.fsdecode(path)
    shown = name if name.isprintable() else label(name)
    try:
        location = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's fails on an unknown user)
        if set(name) & set("*?[") and not os.path.lexists(location):
            return [
                file for match in _matches(location, shown) for file in open_files(match, encoding)
            ]
        if name and location.is_dir():
            inside = sorted(entry.name for entry in location.iterdir() if entry.is_file())
            limits.require_within(shown, len(inside), limits.MOST_FILES, "files")
            tables = _tables(inside, shown, (*_TABLE_SUFFIXES, ".zip", ".gz"))
            return [file for table in tables for file in open_files(Path(name, table), encoding)]
        limits.require_within(shown, location.stat().st_size, limits.MOST_BYTES, "bytes")
        with location.open("rb") as stream:
            data = _read_bounded(stream, shown, "bytes")
    except DataError:
        raise
    except (OSError, ValueError) as error:
        raise DataError(f"Cannot read {shown}: {getattr(error, 'strerror', error)}.") from error
    return [[resplit(sheet) for sheet in file] for file in _unpack(data, shown, encoding)]


def _matches(pattern: Path, shown: str) -> list[str]:
    """Expand a pattern, which the shells of Windows leave to the program."""
    found = sorted(glob.glob(str(pattern)))  # noqa: PTH207 (Path's takes no absolute pattern)
    matches = [match for match in found if not Path(match).name.startswith("~$")]
    if not matches:
        raise DataError(f"No file matches {shown}. Check the folder and the pattern.")
    limits.require_within(shown, len(matches), limits.MOST_FILES, "files")
    return matches


def _read_bounded(stream: io.BufferedIOBase, file: str, what: str) -> bytes:
    """Read a stream whose length is unknown, as that of a pipe or a gzip is."""
    content = io.BytesIO()
    while piece := stream.read(2**20):
        content.write(piece)
        limits.require_within(file, content.tell(), limits.MOST_BYTES, what)
    return content.getvalue()


def _unpack(data: bytes, file: str, encoding: str | None) -> list[list[Sheet]]:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), file, "unpacked bytes")
        except DataError:
            raise
        except _DAMAGE as error:
            raise DataError(f"{file} is a damaged gzip file: {label(error)}.") from error
    if not _is_zip(data):
        return [_read_single(data, file, encoding)]
    parts = _unzip(data, file, limits.MOST_BYTES)
    if is_workbook(parts):
        return [read_workbook(parts, file)]
    files = []
    allowance = limits.MOST_BYTES - sum(map(len, parts.values()))
    for name in _tables(list(parts), file, _TABLE_SUFFIXES):
        member = f"{file}/{name if name.isprintable() else label(name)}"
        if _is_zip(parts[name]):
            inner = _unzip(parts[name], member, allowance)
            allowance -= sum(map(len, inner.values()))
            files.append(read_workbook(inner, member))
        else:
            files.append(_read_single(parts[name], member, encoding))
    return files


def _is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _unzip(data: bytes, file: str, allowance: int) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            limits.require_within(file, len(members), limits.MOST_FILES, "files")
            size = limits.MOST_BYTES - allowance + sum(member.file_size for member in members)
            limits.require_within(file, size, limits.MOST_BYTES, "unpacked bytes")
            return {member.filename: _extract(archive, member, file) for member in members}
    except DataError:
        raise
    except _DAMAGE as error:
        raise DataError(f"{file} is a damaged zip or workbook: {label(error)}.") from error


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    # Only these two methods can be stopped at the size that the archive declares.
    is_bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if member.flag_bits & 1 or not is_bounded:
        raise DataError(f"{file} has a password or an unusual compression. Unpack it first.")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _tables(names: list[str], container: str, suffixes: tuple[str, ...]) -> list[str]:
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


def _read_single(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    if data.startswith(_XLS_SIGNATURE):
        return read_workbook(data, file)
    if data.startswith(COLUMNAR_SIGNATURES) and b"\0" in data[:1000]:
        return [read_columnar(data, file)]
    start = data[:100].lstrip().lower()
    for signature, description in _OTHER_FORMATS.items():
        if start.startswith(signature.lower()):
            raise DataError(f"{file} is {description}")
    text = decode(data, file, encoding)
    if not text or text.isspace():
        raise DataError(f"{file} is empty.")
    return [split_text(text, file)]
