"""Any bytes give a sound result or an RgopError."""

import contextlib
import gzip
import io
import os
import random
import zipfile

import numpy as np
import pytest

from rgop.errors import RgopError
from rgop.reading.holdings.positions import read_positions
from rgop.reading.returns import read_returns
from rgop.reading.vectors import read_matrix
from tests.reading.samples import (
    PLAIN,
    made_up_bars,
    made_up_prices,
    made_up_returns,
    workbook,
    zipped,
)

CASES = int(os.environ.get("RGOP_FUZZ_CASES", "60"))

PRICES = made_up_prices(14, "AB").round(1)
SEEDS = {
    "plain": PLAIN,
    "european": (100 * made_up_returns(8))
    .round(3)
    .to_csv(sep=";", decimal=",", date_format="%d.%m.%y"),
    "aligned": "Title\n" + made_up_returns(6, freq="W").round(3).to_string(na_rep=""),
    "export": made_up_bars(12).round(1).set_axis(list("uvwxyz"), axis=1).to_csv(),
    "two levels": "Price,Close,Close\nTicker,A,B\nDate,,\n" + PRICES.to_csv(header=False),
    "long": PRICES.reset_index().melt("date").to_csv(index=False, date_format="%d %b %Y"),
    "sections": "One\n,A,B\n202001,1,-2\n202002,3,4\n\nTwo\n,A,B\n2019,5,-6\n2020,7,8\n",
    "turned": made_up_returns(5).round(2).T.to_csv(),
    "split dates": "year,month,A\n2020,1,1%\n2020,2,-2%\n2020,3,1%\n2020,5,2%\n2020,6,0\n",
    "weights": "asset,weight\nA,0.25\n7203,0.75\n",
    "matrix": ",A,B\nA,0.04,0.01\nB,0.01,0.09\n",
}
PIECES = [
    *",;\t|\n\r\" -.%$()0²٣é\0", "\n\n", ",,", "NA", "-99.99", "1e308", "1e-320", "-1", "9" * 30,
    "Total", "date", "Close", "ticker", "year", "1700-01-01", "2199-12-31", "2020Q5", "2020-W60",
    "99999", "0000", "31/12/99", " 10:00:00+99:00", "T00:00Z", "mai 2020", "\n2020-01-31,",
]  # fmt: skip
OPTIONS = [
    {}, {}, {}, {"frequency": "weekly"}, {"frequency": "monthly"}, {"frequency": "yearly"},
    {"kind": "prices"}, {"kind": "log"}, {"kind": "gross"}, {"missing": "drop-dates"},
    {"section": 2}, {"assets": "A"}, {"column": "B"}, {"date_order": "year-first"},
    {"decimal": "comma"}, {"encoding": "utf-16"},
]  # fmt: skip


def mutated(data, chance):
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 0, 1, 2, 5, 11, 40, len(data)])
        if chance.random() < 0.4:
            # A whole cell, which gets further into the reader than a broken one.
            start = max(data.rfind(mark, 0, start) for mark in b",;\n ") + 1
            end = min((data + b",;\n ").find(mark, start) for mark in b",;\n ")
        piece = chance.choice(PIECES).encode()
        filling = chance.choice(
            [b"", piece, piece, piece, chance.randbytes(2), data[start:end] * 2]
        )
        data = data[:start] + filling + data[end:]
    return data


def amounts(path):
    return [row.amount for row in read_positions(path)[0]]


def is_read(path, chance):
    """Read `path` in some way, and check the result if there is one."""
    for reader in (amounts, read_matrix):
        with contextlib.suppress(RgopError):
            assert np.isfinite(np.asarray(reader(path))).all()
    try:
        table = read_returns(path, **chance.choice(OPTIONS))
    except RgopError:
        return False
    assert table.index.is_monotonic_increasing
    assert table.index.is_unique
    assert table.columns.is_unique
    assert np.nanmin(table) >= -1
    assert np.nanmax(table) < np.inf
    return True


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_text(write, name):
    chance = random.Random(name)
    read = [is_read(write(mutated(SEEDS[name].encode(), chance)), chance) for _ in range(CASES)]
    assert not all(read)


def test_damaged_containers_and_noise(write):
    chance = random.Random(0)
    book = workbook(S=[["date", "A"], [202001, 0.01], [202002, -0.02]])
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    containers = [zipped(parts), zipped({"a.csv": PLAIN}), gzip.compress(PLAIN.encode(), mtime=0)]
    read = []
    for _ in range(CASES):
        name = chance.choice([name for name in parts if name.startswith("xl/")])
        for content in (
            zipped(parts | {name: mutated(parts[name], chance)}),
            mutated(chance.choice(containers), chance),
            chance.randbytes(chance.randrange(60)),
        ):
            read.append(is_read(write(content), chance))
    assert not all(read)
