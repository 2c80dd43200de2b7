import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.vectors import read_matrix, read_moments, read_vector
from tests.reading.samples import read_weights, workbook

MEAN = "asset,mean\nNA,0.01\n7203,0.005\n"
COV = [[0.0025, 0.0006], [0.0006, 0.0016]]


@pytest.mark.parametrize(
    "content",
    [
        "asset,weight\nNA,0.25\n7203,0.75\n",
        "NA,0.25\n7203,0.75\n",
        ",0\nNA,0.25\n7203,0.75\n",
        ",ticker,weight\n0,NA,0.25\n1,7203,0.75\n",
        "NA,7203\n0.25,0.75\n",
        "asset,NA,7203\nweight,0.25,0.75\n",
        "NA 0.25\n7203 0.75\n",
        "Titel;Anteil\nNA;0,25\n7203;0,75\n".encode("utf-16"),
        "My portfolio\n\nasset,weight\nNA,25%\n7203,75%\nTotal,100%\n\nSource: me\n",
        "asset,weight (%)\nNA,25\n7203,75\n",
        "Name,Ticker,Price,Weight\nNational,NA,12.5,0.25\nToyota,7203,80.5,0.75\n",
        workbook("0%", S=[["asset", "weight %"], ["NA", 0.25], [7203, 0.75]]),
    ],
    ids=range(12),
)
def test_weights(write, content):
    assert read_weights(write(content)).to_dict() == {"NA": 0.25, "7203": 0.75}


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("A,1\n", {"A": 1}),
        ("A,B\n1,0\n", {"A": 1, "B": 0}),
        ("Stock,0\nFund,1\n", {"Stock": 0, "Fund": 1}),
    ],
)
def test_whole_weights(write, content, weights):
    assert read_weights(write(content)).to_dict() == weights


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("asset,weight\nA,\nB,0.5\n", "line 2, column 2: a value is missing"),
        ("A,about 0.5\nB,0.25\nC,0.25\n", "line 1, column 2: 'about 0.5' is not a number"),
        ("A,0.5\nB,0.5\nC,none yet\n", "line 3, column 2"),
        ("A,B,C\n0.5,0.5,\n", "column 3: a value is missing"),
        ("A,0.5\nA,0.5\n", "names A more than once"),
        ("A,0.5\n,0.5\n", "line 2 names no asset"),
        ("0.5\n0.5\n", "does not name its assets"),
        ("A,0.5,0.1\nB,0.5,0.9\n", "2 columns of numbers"),
        ("asset,weight\n", "holds no numbers"),
    ],
)
def test_unusable_weights(write, content, message):
    with pytest.raises(DataError, match=message):
        read_weights(write(content))


@pytest.mark.parametrize(
    "cov",
    [
        ",NA,7203\nNA,0.0025,0.0006\n7203,0.0006,0.0016\n",
        ",7203,NA\n7203,0.0016,0.0006\nNA,0.0006,0.0025\n",
        "NA,7203\nNA,0.0025,0.0006\n7203,0.0006,0.0016\n",
        "NA;7203\n0,0025;0,0006\n0,0006;0,0016\n",
        "NA,0.0025,0.0006\n7203,0.0006,0.0016\n",
        "2.5e-03 6e-04\n6e-04 1.6e-03\n",
        pd.DataFrame(COV, ["NA", "7203"], ["NA", "7203"]).to_string(),
    ],
)
def test_moments_are_aligned_by_label(write, cov):
    moments = read_moments(write(MEAN, "mean.csv"), write(cov))
    assert moments.mean.to_dict() == {"NA": 0.01, "7203": 0.005}
    assert moments.cov.to_numpy().tolist() == COV


def test_files_without_names_give_arrays(write):
    assert read_vector(write("0.01\n0.005\n")).tolist() == [0.01, 0.005]
    assert read_vector(write("0.01,0.005\n")).tolist() == [0.01, 0.005]
    assert read_vector(write(pd.Series([0.01, 0.005]).to_csv())).tolist() == [0.01, 0.005]
    assert np.array_equal(read_matrix(write(pd.DataFrame(COV).to_csv())), COV)


@pytest.mark.parametrize(
    ("cov", "message"),
    [
        ("1,0.3\n0.3,1\n", "correlations"),
        ("0.1,0.2,0.3\n0.1,0.2,0.3\n", "2 rows and 3 columns"),
        (",NA,7203\nNA,0.0025,\n7203,0.0006,0.0016\n", "line 2, column 3: a value is missing"),
        (",NA,X\nNA,0.0025,0.0006\nX,0.0006,0.0016\n", "labels do not match"),
    ],
)
def test_unusable_covariances(write, cov, message):
    with pytest.raises(DataError, match=message):
        read_moments(write(MEAN, "mean.csv"), write(cov))


@pytest.mark.parametrize(
    ("cells", "total"),
    [
        ("0.33 0.33 0.33", 1),
        ("16.7% 16.7% 66.7%", 1),
        ("0.330 0.330 0.330", 0.99),
        ("0.3 0.3 0.3", 0.9),
        ("0.5 0.49 0", 0.99),
    ],
)
def test_weights_are_rescaled_only_within_their_printed_rounding(write, cells, total):
    text = "".join(f"{name},{cell}\n" for name, cell in zip("XYZ", cells.split(), strict=True))
    assert read_weights(write(text)).sum() == pytest.approx(total, abs=1e-15)


@pytest.mark.parametrize("header", ["Ticker,0", "Symbols,0", "index,0", ",0"])
def test_the_header_of_a_series_is_no_asset(write, header):
    assert dict(read_vector(write(f"{header}\nA,0.01\nB,0.02\n"))) == {"A": 0.01, "B": 0.02}
