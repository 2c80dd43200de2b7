"""The made-up files in layouts.txt follow those of brokers and banks in many countries.

Each starts with a line `=== name | right amounts | what is said | remedy`. What is said is part of
a warning or a refusal, and the remedy gives the cash to add or the columns to read.
"""

import contextlib
import csv
from pathlib import Path

import pytest

from rgop.errors import DataError
from rgop.reading.holdings.account import allocation_of
from rgop.reading.holdings.positions import read_positions
from tests.reading.samples import workbook

FILES = Path(__file__).with_name("layouts.txt").read_text("utf-8").split("=== ")[1:]


def stored(cell):
    with contextlib.suppress(ValueError):
        return float(cell)
    return cell or None


def as_workbook(text):
    sheets = (csv.reader(part.splitlines()) for part in text.split("---\n"))
    return workbook(**{f"S{n}": [[*map(stored, r)] for r in rows] for n, rows in enumerate(sheets)})


def outcome(path, assets, columns=None, cash=0):
    """The amounts, or None if the file is refused, and what was said."""
    try:
        found = read_positions(path, assets, columns=columns, added_cash=float(cash))
        held = allocation_of(found, assets, "file", added_cash=float(cash))
    except DataError as error:
        return None, str(error)
    shares = held.shares | {"cash": held.cash}
    amounts = {name: round(x * (held.wealth or 1), 2) for name, x in shares.items() if x}
    return amounts, " ".join(found.warnings)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.split()[0])
def test_a_file_is_read_rightly_or_its_remedy_works(write, file):
    title, text = file.split("\n", 1)
    name, answer, said, remedy = [*title.split(" | "), "", ""][:4]
    pairs = [pair.split("=") for pair in answer.split() if "=" in pair]
    right = {asset: float(amount) for asset, amount in pairs} or None
    assets = [asset for asset, _ in pairs if asset != "cash"] or ["ALFA", "BRAV"]
    path = write(as_workbook(text) if name.endswith(".xlsx") else text, name)
    amounts, message = outcome(path, assets)
    assert said in message if said else not message
    if remedy:
        assert amounts != right
        amounts, _ = outcome(path, assets, **dict([remedy.split(" ", 1)]))
    assert amounts == right
