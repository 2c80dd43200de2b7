"""From a file to the command's result: advice that works as typed, and no look-ahead."""

import re

import numpy as np
import pandas as pd
import pytest

from rgop.cli import main
from tests.reading.samples import made_up_prices, made_up_returns

OPTIMIZE = ["optimize", "--horizon", "12"]
BACKTEST = ["backtest", "--strategies", "1/n"]


def follow_the_advice(command, capsys):
    assert main(command) == 2
    advice = re.findall(r"\((--[^)]*)\)", capsys.readouterr().err.splitlines()[-1])
    for options in advice:
        assert main([*command, *options.split()]) == 0, options
    return advice


@pytest.mark.parametrize(
    ("command", "start"), [(OPTIMIZE, "2015-11-30"), ([*BACKTEST, "--window", "12"], "2016-11-30")]
)
def test_gaps_come_with_the_options_that_get_round_them(tmp_path, capsys, command, start):
    returns = made_up_returns()
    returns.iloc[:10, 0] = returns.iloc[50, 1] = np.nan
    returns.to_csv(path := tmp_path / "gaps.csv")
    assert follow_the_advice([*command, str(path)], capsys) == [
        f"--start {start} --end 2019-02-28",
        "--missing drop-dates",
        "--missing drop-assets",
        *(["--missing point-in-time"] if command[0] == "backtest" else []),
    ]


def test_a_way_that_cannot_work_is_not_offered(tmp_path, capsys):
    returns = made_up_returns()
    for asset, row in enumerate((15, 30, 45)):
        returns.iloc[row, asset] = np.nan
    returns.to_csv(path := tmp_path / "gaps.csv")
    command = [*BACKTEST, "--window", "24", str(path)]
    assert follow_the_advice(command, capsys) == ["--missing drop-dates", "--missing point-in-time"]


def test_a_short_history_comes_with_a_window_that_fits(tmp_path, capsys):
    made_up_returns().to_csv(path := tmp_path / "short.csv")
    assert follow_the_advice([*BACKTEST, str(path)], capsys) == ["--window 30"]


@pytest.mark.parametrize("frequency", ["weekly", "daily"])
def test_later_prices_on_mixed_calendars_change_no_earlier_weight(tmp_path, frequency):
    prices, cut = made_up_prices(300, freq="D"), pd.Timestamp("2015-08-15")
    changed = prices.copy()
    changed.loc[cut:] *= made_up_prices(300, freq="D", seed=1).loc[cut:] / 100

    def weights(table, name):
        (folder := tmp_path / name).mkdir()
        for asset, closed in zip(table, ([], [5, 6], [4, 5]), strict=True):
            table.loc[~table.index.day_of_week.isin(closed), asset].to_csv(folder / f"{asset}.csv")
        options = f"--frequency {frequency} --window 20 --refit 7 --universal-samples 1000"
        assert main(["backtest", str(folder), *options.split(), "--output", str(tmp_path)]) == 0
        return pd.read_csv(tmp_path / "weights.csv", index_col="date", parse_dates=True)

    before, after = weights(prices, "before"), weights(changed, "after")
    known = before.index <= before.index[before.index >= cut].min()
    assert before[known].equals(after[known])
    assert not before.equals(after)
