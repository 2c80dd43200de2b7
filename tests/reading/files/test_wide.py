"""The fast path for wide tables gives what reading each cell gives."""

import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.files import text
from rgop.reading.files.sources import open_files
from rgop.reading.returns import read_returns
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.sections import choose_section
from tests.reading.samples import made_up_returns

RETURNS = made_up_returns(400, [f"S{number}" for number in range(300)], freq="B", scale=0.01)
SMALL = RETURNS.iloc[:30, :50]
GAPS = SMALL.mask(np.tri(30, 50, -10, dtype=bool)[::-1])


def with_cell(cell):
    table = SMALL.astype(object)
    table.iloc[7, 3] = cell
    return table.to_csv()


FILES = {
    "gaps": GAPS.to_csv(),
    "gaps at the end": GAPS.iloc[:, ::-1].to_csv(na_rep="NA"),
    "decimal comma": SMALL.to_csv(sep=";", decimal=","),
    "three decimals": SMALL.round(3).to_csv(sep="\t"),
    "trailing separator": SMALL.to_csv(lineterminator="\n").replace("\n", ",\r\n"),
    "spaces": SMALL.to_csv().replace(",", ", "),
    "quoted": SMALL.to_csv(quoting=2),
    "quoted dates": SMALL.to_csv(date_format="'%Y-%m-%d'").replace("'", '"'),
    "true and false": (SMALL > 0).to_csv(),
    "whole numbers": (1000 * (1 + SMALL).cumprod()).astype(int).to_csv(),
    "first cell empty": SMALL.mask(np.eye(30, 50, dtype=bool)).to_csv(sep="\t"),
    "mixed line endings": SMALL.to_csv(lineterminator="\r\n").replace(
        "\r\n2015-01-2", "\r2015-01-2"
    ),
    "name on two lines": SMALL.rename(columns={"S1": "S\n1"}).to_csv(),
    "times": SMALL.to_csv(date_format="%d %b %Y 16:00"),
    "newest first": SMALL[::-1].to_csv(),
    "repeated row": pd.concat([SMALL, SMALL[3:4]]).to_csv(),
    "numbered rows": SMALL.reset_index().to_csv(),
    "turned": RETURNS.iloc[:50, :3].T.to_csv(),
    "short row": SMALL.to_csv() + "2015-02-12" + ",0.01" * 45,
    "two sections": f"One\n{SMALL.to_csv()}\nTwo\n{GAPS.to_csv()}",
    **{
        cell: with_cell(cell)
        for cell in ("-99.99", "inf", "1e999", "1_0", "1%", "+.01", "1e", "é", "nan", "1d2", "0x1")
    },
}


def outcome(path):
    try:
        table = read_returns(path)
    except DataError as error:
        return str(error)
    return table.to_csv(), table.attrs


@pytest.mark.parametrize("name", FILES)
def test_the_fast_path_changes_no_result_and_no_message(write, monkeypatch, name):
    path = write(FILES[name].encode())
    fast = outcome(path)
    monkeypatch.setattr(text, "LEAST_SEPARATORS", 10**6)
    assert fast == outcome(path)


def test_a_wide_table_is_read_to_the_last_bit_without_splitting_its_rows(write):
    path = write(RETURNS.to_csv())
    assert np.array_equal(read_returns(path), RETURNS)
    [sheets] = open_files(path, None)
    grid = Grid(choose_section(sheets, None)[0], None)
    assert np.array_equal(grid.numbers(300).values, RETURNS["S299"])
    assert "cells" not in vars(sheets[0].rows[350])


@pytest.mark.parametrize("index", [True, False])
def test_the_result_can_be_changed_in_place(read, index):
    table = read(SMALL.to_csv(index=index))
    table.iloc[0, 0] = 0.5
    assert table.iloc[0, 0] == 0.5
