import numpy as np
import pandas as pd
import pytest

GERMAN = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
PRICES = (100 * np.random.default_rng(0).lognormal(0.005, 0.01, 90).cumprod()).round(2)


def unix(date, per_second=1):
    return int(date.timestamp()) * per_second


@pytest.mark.parametrize(
    ("header", "start", "freq", "spell"),
    [
        ("", "2010", "ME", lambda x: f"{x.month},{x.year}"),
        ("", "2010", "ME", lambda x: f"{x.year},{x.month:02}"),
        ("", "2010", "ME", lambda x: f"{x:%b},{x.year}"),
        ("", "2010", "QE", lambda x: f"{x.year},{x.month}"),
        ("", "2010", "QE", lambda x: f"{x.year},{x.quarter}"),
        ("", "2010", "B", lambda x: f"{x.day},{x.month},{x.year}"),
        ("", "2010", "B", lambda x: f"{x.year},{x.month},{x.day}"),
        ("", "2010", "ME", lambda x: f"{x.month}.0,{x.year}.0"),
        ("Miesiac,Rok,A\n", "2010", "ME", lambda x: f"{x.month},{x.year}"),
        ("mm,yyyy,A\n", "2010", "ME", lambda x: f"{x.month},{x.year}"),
        ("Year,Quarter,A\n", "2000", "QE", lambda x: f"{x.year},{x.quarter}"),
        ("Datum,A\n", "2015", "ME", lambda x: f"{GERMAN[x.month - 1]} {x:%y}"),
        ("", "2015", "ME", lambda x: f"{GERMAN[x.month - 1]}. {x:%y}"),
        ("time,A\n", "1930", "ME", unix),
        ("time,A\n", "1966", "MS", unix),
        ("time,A\n", "1971", "ME", unix),
        ("time,A\n", "1969-11", "B", unix),
        ("time,A\n", "1966", "ME", lambda x: unix(x, 1000)),
        ("", "1966", "ME", unix),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_dates_in_parts_in_other_languages_and_in_early_unix_time(
    read, header, start, freq, spell, step
):
    dates = pd.date_range(start, periods=len(PRICES), freq=freq)
    rows = [f"{spell(date)},{price}\n" for date, price in zip(dates, PRICES, strict=True)]
    table = read(header + "".join(rows[::step]))
    assert list(table.index) == list(dates[1:])
    assert table.to_numpy() == pytest.approx((PRICES[1:] / PRICES[:-1] - 1)[:, None])


def test_numbered_portfolios_beside_years_are_no_months(read):
    rows = [f"{1990 + n // 4},{n % 4 + 1},{PRICES[n]}\n" for n in range(88)]
    assert read("Year,Id,Price\n" + "".join(rows)).shape == (21, 4)


def test_a_month_and_a_year_may_come_last_and_have_gaps(read):
    dates = pd.date_range("2010", periods=90, freq="ME").delete([5, 20, 30, 50, 60, 70])
    table = read(
        "".join(f"0.01,0.02,-0.01,0.03,{x.month},{x.year}\n" for x in dates), kind="returns"
    )
    assert (list(table.index), table.shape[1]) == (list(dates), 4)
