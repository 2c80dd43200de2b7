import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.cells.dates import looks_like_date, read_dates


def dates_of(cells, order=None):
    assert all(map(looks_like_date, cells))
    return list(read_dates(cells, order, lambda row: f"line {row + 1}").strftime("%Y-%m-%d"))


@pytest.mark.parametrize(
    "cell",
    [
        "2020-03-31", "2020/3/31", "2020.03.31", "20200331", "31032020", "31/03/2020", "3/31/2020",
        "31.03.2020", "31-Mar-20", "31 March 2020", "Mar 31, 2020", "March 31st, 2020", "31MAR2020",
        "Tuesday, March 31, 2020", "2020-Mar-31", "31. März 2020", "31 mars 2020", "31. Mrz 2020",
        "31 de marzo de 2020", "31 марта 2020 г.", "31 marca 2020", "2020年3月31日",
        "2020년 3월 31일", "2020. 03. 31.", "２０２０－０３－３１", "2020-03-31 16:00:00",
        "2020-03-31T00:00:00Z", "2020-03-31 00:00:00+09:00", "2020-03-31 23:00:00-04:00",
        "2020-03-30 20:00:00-04:00", "3/31/2020 4:00:00 PM", "Tue Mar 31 00:00:00 UTC 2020",
        "43921", "43921.67", "1585612800", "1585612800000", "2020-03-25/2020-03-31",
        "202003", "202003.0", "202,003", "2020-03", "2020M03", "2020.03", "03/2020", "Mar 2020",
        "Mar-20", "2020年3月", "2020Q1", "Q1 2020",
    ],
)  # fmt: skip
def test_spellings(cell):
    assert dates_of([cell]) == ["2020-03-31"]


def test_a_year_or_a_week_stands_for_its_last_day():
    assert dates_of(["2019", "2020"]) == ["2019-12-31", "2020-12-31"]
    assert dates_of(["2020-W05"]) == ["2020-01-31"]


@pytest.mark.parametrize("cell", ["", "Total", "12.5", "7203", "Fund 10", "1.234.567", "-2020"])
def test_other_cells_are_not_dates(cell):
    assert not looks_like_date(cell)


@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%y%m%d", "%d-%b-%y"]
)
@pytest.mark.parametrize("freq", ["B", "W-FRI", "ME", "MS"])
def test_the_column_settles_the_order_of_day_and_month(spelling, freq):
    dates = pd.date_range("2010-01-01", periods=50, freq=freq)
    assert dates_of(list(dates.strftime(spelling))) == list(dates.strftime("%Y-%m-%d"))


def test_a_truly_open_order_is_refused_until_it_is_given():
    cells = ["01/02/2020", "01/03/2020", "01/04/2020"]
    with pytest.raises(
        DataError, match=r"line 1.*2020-02-01 or 2020-01-02.*--date-order day-first"
    ):
        dates_of(cells)
    assert dates_of(cells, "day-first")[0] == "2020-02-01"
    assert dates_of(cells, "month-first")[0] == "2020-01-02"


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["2020-01-31", "2020-02-30"], None, "line 2: '2020-02-30' is not a date"),
        (["202011", "202012", "202013"], None, "line 3: '202013' is not a date"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], None, "line 3.*the others"),
        (["13/01/2020"], "month-first", "when read month-first"),
        (["2020-11-01", "2020-12-01", "13/01/2020"], None, "line 3.*swapped"),
        (["30 listopad 2020"], None, "one language"),
    ],
)
def test_faults_name_their_line(cells, order, message):
    with pytest.raises(DataError, match=message):
        dates_of(cells, order)


def test_two_digit_years_run_on_across_centuries():
    dates = pd.date_range("1925-01-31", "2020-12-31", freq="ME")
    assert dates_of(list(dates.strftime("%b-%y"))) == list(dates.strftime("%Y-%m-%d"))


def test_october_as_a_decimal_number_has_lost_its_zero():
    assert dates_of(["2020.09", "2020.1", "2020.11"])[1] == "2020-10-31"


def test_eastern_midnights_written_in_utc_keep_their_day():
    days = pd.bdate_range("2020-03-02", periods=10)
    cells = [str(day) for day in days.tz_localize("Asia/Tokyo").tz_convert("UTC")]
    assert dates_of(cells) == list(days.strftime("%Y-%m-%d"))
