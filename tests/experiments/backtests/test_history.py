import numpy as np
import pytest

from rgop import DataError
from rgop.experiments.backtests.history import select_history
from tests.experiments.markets import monthly_returns

RETURNS = monthly_returns()


def with_gap(row):
    returns = RETURNS.copy()
    returns.iloc[row, 2] = np.nan
    return returns


def select(returns=RETURNS, start="2003-01", end="2003-12", window=12, missing=None):
    return select_history(returns, start, end, window, missing)


def test_the_window_lies_before_the_start():
    history = select()
    assert history.table.equals(RETURNS["2002":"2003"])
    assert history.periods_left.tolist() == list(range(12, 0, -1))
    assert select(start=None, end=None).invested.equals(RETURNS["2002":])


@pytest.mark.parametrize("row", [11, 36])
def test_a_gap_outside_the_rows_used_does_not_matter(row):
    for missing in (None, "drop-dates", "drop-assets"):
        assert select(with_gap(row), missing=missing).table.equals(RETURNS["2002":"2003"])


@pytest.mark.parametrize(("row", "date"), [(12, "2002-01-31"), (35, "2003-12-31")])
def test_a_gap_inside_them_is_named(row, date):
    with pytest.raises(DataError, match=rf"gold \({date}\)"):
        select(with_gap(row))


def test_dropping_dates_keeps_the_window_full_and_the_horizon_on_the_calendar():
    history = select(with_gap([15, 24, 30]), missing="drop-dates")
    assert history.window_before(0).past.index[0] == RETURNS.index[11]
    assert history.window_before(0).date == RETURNS.index[25]
    assert history.periods_left.tolist() == [11, 10, 9, 8, 7, 5, 4, 3, 2, 1]


def test_dropping_assets_warns_of_hindsight(caplog):
    assert list(select(with_gap(30), missing="drop-assets").table) == ["stocks", "bonds"]
    assert "hindsight" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2001-06"}, "finds 5. Start at 2002-01-31"),
        ({"window": 120}, "needs at least 122 rows"),
        ({"start": "2003-12"}, "1 period to invest in"),
        ({"start": "2030", "end": None}, "No returns lie between"),
        ({"returns": RETURNS[::-1]}, "oldest first"),
        ({"returns": RETURNS.iloc[[0, 0, 1]]}, "2001-01-31 more than once"),
        ({"returns": RETURNS * 100}, "percent"),
        ({"returns": RETURNS.to_numpy()}, "indexed by date"),
    ],
)
def test_unusable_rows_are_named(options, message):
    with pytest.raises(DataError, match=message):
        select(**options)


def test_dates_as_text_are_refused_unless_they_sort_by_date():
    def labelled(spelling):
        return RETURNS.set_axis(RETURNS.index.strftime(spelling)).sort_index()

    for spelling in ("%m/%Y", "%d.%m.%Y", "%Y-%b"):
        with pytest.raises(DataError, match="does not sort by date"):
            select(labelled(spelling), start=None, end=None)
    for spelling in ("%Y-%m", "%Y%m%d", "%Y-%m-%d %H:%M"):
        np.testing.assert_array_equal(select(labelled(spelling), None, None).table, RETURNS)
