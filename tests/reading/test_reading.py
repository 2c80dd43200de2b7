import subprocess
import sys

import numpy as np
import pandas as pd

from tests.reading.samples import PLAIN, made_up_prices, made_up_returns


def test_the_result_is_a_float_table_that_slices_by_date(read):
    table = read(made_up_returns(60).iloc[::-1].to_csv())
    assert isinstance(table.index, pd.DatetimeIndex)
    assert set(table.dtypes) == {np.dtype("float64")}
    assert len(table.loc["2016":"2017"]) == len(table.loc["2016-01":"2017-12"]) == 24


def test_decimal_returns_are_read_to_the_last_bit(read):
    returns = made_up_returns()
    assert np.array_equal(read(returns.to_csv()), returns)


def test_one_line_says_what_was_inferred(read, notes, tmp_path):
    table = read(made_up_prices(107).to_csv(), frequency="monthly")
    line = (
        f"Read {tmp_path / 'data.csv'} as daily prices: 4 monthly returns of 3 assets, "
        "2015-02-28 to 2015-05-31."
    )
    assert table.attrs["description"] == line
    assert [(note.levelname, note.message) for note in notes.records] == [("INFO", line)]


def test_a_plain_file_loads_none_of_the_libraries_for_other_formats(write):
    script = (
        "import sys; from rgop.reading.returns import read_returns; read_returns(sys.argv[1]);"
        "print({'babel', 'charset_normalizer', 'narwhals', 'xlrd'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, write(PLAIN)], text=True)
    assert output.strip() == "set()"


def test_undated_rows_after_a_blank_one_draw_a_warning(read):
    table = read("A,B\n0.01,0.02\n-0.01,0.03\n\n0,0.025\n")
    assert "line 5 follows a blank row" in table.attrs["warnings"][0]


def test_dropping_assets_is_said_to_use_hindsight(read):
    holed = made_up_returns()
    holed.iloc[-2, 1] = np.nan
    [text] = read(holed.to_csv(), missing="drop-assets").attrs["warnings"]
    assert "(B) with missing values anywhere in the whole span. That uses hindsight" in text
    assert "hindsight" not in read(holed.to_csv(), missing="drop-dates").attrs["warnings"][0]
