import csv
import os

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop._base.files import check_folder
from tests.experiments.markets import QUICK, monthly_returns


def backtest(returns, strategies=("rgop", "1/n")):
    return rgop.backtest(returns, strategies=strategies, **QUICK)


def test_a_saved_backtest_reads_back_exactly(tmp_path):
    result = backtest(monthly_returns())
    paths = result.save(tmp_path / "new" / "folder")
    for path in paths:
        keys = [0, 1] if path.stem == "weights" else 0
        table = pd.read_csv(path, index_col=keys, dtype=object).astype(float)
        if path.stem == "weights":
            np.testing.assert_array_equal(table.loc["rgop"], result.weights["rgop"])
            assert table.index[0] == ("rgop", "2003-01-31")
        else:
            np.testing.assert_array_equal(table, getattr(result, path.stem))
    assert len(paths) == 6


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r1", "＝1"])
def test_names_cannot_become_formulas(tmp_path, name):
    returns = monthly_returns().set_axis([name, 'a;=1,"b"', "NA"], axis=1)
    backtest(returns, {name: "1/n"}).save(tmp_path)
    with (tmp_path / "weights.csv").open(newline="", encoding="utf-8") as file:
        header, first, *_ = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
    assert header == ["strategy", "date", f"'{name}", 'a;=1,"b"', "NA"]
    assert first == [f"'{name}", "2003-01-31", 1 / 3, 1 / 3, 1 / 3]


def test_a_failed_write_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    before = {path: path.read_bytes() for path in backtest(monthly_returns()).save(tmp_path)}

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(rgop.DataError, match="No space left"):
        backtest(monthly_returns(seed=1)).save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(rgop.DataError, match="not a writable folder"):
        check_folder(tmp_path / "file" / "inside")
    with pytest.raises(rgop.DataError, match="as a folder"):
        backtest(monthly_returns()).save(tmp_path / "file")
