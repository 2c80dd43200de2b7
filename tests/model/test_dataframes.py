import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop
from tests.reading.samples import made_up_returns

pl = pytest.importorskip("polars")

RETURNS = made_up_returns()
MOMENTS = rgop.estimate(RETURNS, method="sample")
BARE = pl.DataFrame({name: RETURNS[name].to_numpy() for name in RETURNS})
DATED = BARE.with_columns(date=pl.Series(RETURNS.index.date.tolist()))
TEXT = DATED.select(pl.col("date").cast(pl.String), *"ABC")
ZONED = DATED.with_columns(pl.col("date").cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo"))


@pytest.mark.parametrize("frame", [BARE, DATED, TEXT, DATED.lazy()])
def test_returns_keep_their_names(frame):
    assert rgop.estimate(frame).cov.equals(rgop.estimate(RETURNS).cov)
    assert rgop.calibrate_ambiguity(frame) == rgop.calibrate_ambiguity(RETURNS)


@pytest.mark.parametrize("frame", [DATED, TEXT, ZONED])
def test_a_backtest_keeps_the_dates(frame):
    options = {"window": 24, "start": "2018-01", "strategies": "rgop"}
    ours, expected = (rgop.backtest(table, **options) for table in (frame, RETURNS))
    assert ours.summary.equals(expected.summary)
    assert list(ours.returns.index) == list(expected.returns.index)


def test_a_column_decimals_and_nulls():
    assert list(rgop.estimate(BARE["B"]).assets) == ["B"]
    exact = rgop.estimate(BARE.cast(pl.Decimal(20, 12)), method="sample")
    np.testing.assert_allclose(exact.mean, MOMENTS.mean, rtol=1e-8)
    with pytest.raises(rgop.DataError, match=r"A \(2015-01-31\)"):
        rgop.estimate(DATED.with_columns(pl.col("A").shift()))


@pytest.mark.parametrize(
    "mean",
    [
        BARE.mean(),
        DATED.mean(),
        TEXT.mean(),
        BARE.mean().unpivot(),
        pl.Series(MOMENTS.mean.tolist()),
    ],
)
def test_moments(mean):
    cov = pl.DataFrame(MOMENTS.cov.to_dict("list"))
    named = cov.select(pl.Series("asset", list("ABC")), *"ABC").reverse()
    for matrix in (cov, named):
        moments = rgop.Moments(mean, matrix)
        np.testing.assert_allclose(moments.mean[list("ABC")], MOMENTS.mean)
        assert moments.cov.equals(MOMENTS.cov)
    assert rgop.EllipsoidalSupport(mean, named, 10).shape.equals(MOMENTS.cov)


@pytest.mark.parametrize(
    "given", [pl.DataFrame({"C": 0.7, "A": 0.3}), pl.DataFrame({"n": ["C", "A"], "w": [0.7, 0.3]})]
)
def test_weights_and_bounds_go_by_name(given):
    assert rgop.evaluate(given, MOMENTS, horizon=60).weights.tolist() == [0.3, 0, 0.7]
    bound = rgop.optimize(MOMENTS, horizon=60, constraints=rgop.Constraints(lower=given))
    assert bound.weights.tolist() == pytest.approx([0.3, 0, 0.7])


def test_rows_go_by_name():
    limits = rgop.Constraints(A=pl.DataFrame({"C": [1, 0], "A": [0, 1]}), b=pl.Series([0.01, 0.02]))
    weights = rgop.optimize(MOMENTS, horizon=12, constraints=limits).weights
    assert weights.tolist() == pytest.approx([0.02, 0.97, 0.01])


def test_the_formulas_align_by_name():
    std = BARE.std().select(*"CAB")
    expected = rgop.worst_case_var(RETURNS.mean(), RETURNS.std(), horizon=60, epsilon=0.05)
    found = rgop.worst_case_var(BARE.mean(), std, horizon=60, epsilon=0.05)
    pd.testing.assert_series_equal(found, expected)


@pytest.mark.parametrize("estimator", ["shrinkage", "OAS"])
def test_scikit_learn(estimator):
    covariance = pytest.importorskip("sklearn.covariance")
    from rgop.sklearn import RobustGrowth

    model = RobustGrowth(
        horizon=60, estimator=covariance.OAS() if estimator == "OAS" else estimator
    )
    model.fit(DATED)
    assert list(model.portfolio_.weights.index) == list(model.feature_names_in_) == list("ABC")
    np.testing.assert_allclose(model.predict(DATED), RETURNS @ model.weights_)
    with pytest.raises(rgop.DataError):
        model.predict(DATED.select(*"CBA"))


def test_pandas_and_numpy_input_import_nothing_more():
    script = (
        "import sys, rgop; m = rgop.example_moments(); rgop.Moments(m.mean.to_numpy(), m.cov)\n"
        "rgop.optimize(m, horizon=12); sys.exit('narwhals' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def _dated():
    values = np.random.default_rng(1).normal(0.005, 0.03, (240, 2))
    dates = pd.date_range("2000-01-31", periods=240, freq="ME", name="date")
    return pd.DataFrame(values, dates, ["A", "B"])


def _dask(frame):
    return pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.set_axis(x.index.astype("timestamp[ns][pyarrow]")),
        lambda x: x.set_axis(pd.Index(x.index.date, dtype="date32[pyarrow]")),
        lambda x: x.set_axis(x.index.date),
        lambda x: x.reset_index().convert_dtypes(dtype_backend="pyarrow").set_index("date"),
        lambda x: pytest.importorskip("pyarrow").table(x.rename_axis(None)),
        _dask,
        lambda x: _dask(x.reset_index()),
    ],
)
def test_dates_survive_arrow_and_dask(convert):
    pytest.importorskip("pyarrow")
    returns = _dated()
    given = convert(returns)
    found = rgop.optimize(rgop.estimate(given), horizon="10y")
    assert found.horizon == 120
    assert found.growth_rate == rgop.optimize(rgop.estimate(returns), horizon=120).growth_rate
    assert list(rgop.read_returns(given).index) == list(returns.index)
    replayed = rgop.backtest(given, start="2015", window="10y", strategies=["1/n"])
    assert replayed.returns.index[0] == pd.Timestamp("2015-01-31")


@pytest.mark.parametrize("library", ["pyarrow.parquet", "polars"])
@pytest.mark.filterwarnings("ignore:.*too short")
def test_stored_row_numbers_are_no_asset(library):
    module = pytest.importorskip(library)
    path = Path(__file__).parents[1] / "cases" / "histories" / "stored_row_numbers.parquet"
    table = getattr(module, "read_parquet", None) or module.read_table
    expected = list(pd.read_parquet(path).select_dtypes("float").columns)
    assert list(rgop.estimate(table(path)).assets) == expected
    assert list(rgop.read_returns(table(path)).columns) == expected
