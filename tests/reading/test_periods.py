import datetime

import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.periods import infer_frequency, select_span
from tests.reading.samples import days, made_up_returns

RETURNS = made_up_returns(36)


@pytest.mark.parametrize(
    ("freq", "expected"),
    [("B", 252), ("D", 365), ("W-FRI", 52), ("ME", 12), ("BME", 12), ("MS", 12), ("QE", 4),
     ("YE", 1), ("5B", 52), ("21B", 12), ("2W", 26), ("4W", 13), ("SME", 24), ("10B", 26),
     ("5D", 73), ("2ME", 6), ("6ME", 2), ("8ME", None), ("2YE", None), ("h", None)],
)  # fmt: skip
def test_periods_per_year(freq, expected):
    dates = pd.date_range("2000-01-01", periods=60, freq=freq)
    assert infer_frequency(dates).per_year == expected
    assert infer_frequency(dates.delete([5, 20]).tz_localize("Asia/Tokyo")).per_year == expected


@pytest.mark.parametrize(
    ("week", "expected"),
    [("1111110", 313), ("1111011", 313), ("1111001", 252), ("1110011", 252), ("1111000", 209),
     ("1010100", 157), ("0100100", 104)],
)  # fmt: skip
def test_any_trading_week_is_counted_from_its_dates(week, expected):
    dates = pd.bdate_range("2000", "2010", freq="C", weekmask=week)
    assert infer_frequency(dates).per_year == expected
    assert infer_frequency(dates[dates.year != 2004]).per_year == expected


@pytest.mark.parametrize(("freq", "expected"), [("B", 252), ("D", 365)])
def test_dropped_days_and_a_few_saturdays_leave_the_usual_count(freq, expected):
    dates = pd.date_range("2000", "2004", freq=freq)
    assert (
        infer_frequency(dates[np.random.default_rng(0).random(len(dates)) > 0.15]).per_year
        == expected
    )
    assert (
        infer_frequency(dates.union(pd.date_range("2000", "2004", freq="26W-SAT"))).per_year
        == expected
    )


def test_periods_per_year_of_other_indexes():
    assert infer_frequency(pd.period_range("2000-01", periods=5, freq="M")).per_year == 12
    assert infer_frequency(pd.RangeIndex(5)).per_year is None
    assert infer_frequency(RETURNS.index[:1]).per_year is None


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2016", "2016", "2016-01-31", "2016-12-31"),
        ("2016-02", "2016-3", "2016-02-29", "2016-03-31"),
        ("2016-02-29", "2016-04-29", "2016-02-29", "2016-03-31"),
        (None, 2015, "2015-01-31", "2015-12-31"),
        (datetime.date(2017, 11, 1), None, "2017-11-30", "2017-12-31"),
        ("0001", "9999", "2015-01-31", "2017-12-31"),
    ],
)
def test_a_span_includes_both_ends(start, end, first, last):
    span = days(select_span(RETURNS, start, end))
    assert (span[0], span[-1]) == (first, last)


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("01/02/2016", None, "start must be a year, a month or a day"),
        (None, "2016-13", "end is 2016-13, which is not a date"),
        ("2017", "2016", r"start \(2017\) is after end \(2016\)"),
        ("2030", None, "the data runs from 2015-01-31 to 2017-12-31"),
    ],
)
def test_bad_spans(start, end, message):
    with pytest.raises(DataError, match=message):
        select_span(RETURNS, start, end)


def test_a_span_needs_dates():
    with pytest.raises(DataError, match="indexed by date"):
        select_span(RETURNS.reset_index(drop=True), "2016")
