"""Writing result tables as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from rgop._files import write_atomically
from rgop.errors import DataError

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_csv(table: pd.DataFrame) -> str:
    """`table` with its index, every digit kept. NaN is an empty cell."""
    text = io.StringIO()
    # Quoted text stays in one cell even where the spreadsheet splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([_text(name) for name in (*table.index.names, *table.columns)])
    for key, values in zip(table.index, table.to_numpy().tolist(), strict=True):
        keys = key if isinstance(table.index, pd.MultiIndex) else (key,)
        writer.writerow([*map(_key, keys), *("" if math.isnan(x) else x for x in values)])
    return text.getvalue()


def _key(value: object) -> object:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat() if value == value.normalize() else value.isoformat()
    return value if isinstance(value, int | float) else _text(value)


def _text(name: object) -> str:
    """A name, behind an apostrophe if a spreadsheet would run it as a formula."""
    text = str(name)
    is_risky = text.lstrip().startswith(_FORMULA_STARTS) or not text[:1].isprintable()
    return f"'{text}" if is_risky else text


def check_folder(folder: str | os.PathLike[str]) -> None:
    """Refuse, before long work, a folder that plainly cannot be made or written to."""
    place = Path(folder).absolute()
    nearest = next(path for path in (place, *place.parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise DataError(f"Cannot write to {os.fspath(folder)}: {nearest} is not a writable folder.")


def _make_folder(folder: str | os.PathLike[str]) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(
            f"Cannot use {os.fspath(folder)} as a folder: {error.strerror or error}."
        ) from error
    return Path(folder)


def write_files(folder: str | os.PathLike[str], contents: Mapping[str, str | bytes]) -> list[Path]:
    """Write each file whole or not at all, and return the paths."""
    place = _make_folder(folder)
    for name, content in contents.items():
        write_atomically(place / name, content)
    return [place / name for name in contents]
