import shutil

import numpy as np
import pytest

import rgop
from rgop.experiments.reproduction.printed import printed_risk_aversions
from rgop.experiments.reproduction.section6 import reproduce
from tests.experiments.markets import monthly_returns


@pytest.fixture(scope="module")
def result():
    return reproduce(paths=2000)


def test_every_printed_cell_has_ours_beside_it(result):
    sizes = {"table1": 125, "table2": 125, "table3": 66, "table4": 66, "table5": 66, "figure1": 2}
    for name, size in sizes.items():
        table = result.tables[name]
        assert len(table) == size
        np.testing.assert_array_equal(table["difference"], table["ours"] - table["printed"])
    assert result.tables["table3"].loc[(0.0, 1.0), "printed"] == 72.65
    assert result.tables["table3"].loc[(1.0, 0.0), "printed"] == 8.52
    assert "table6" not in result.tables


def test_the_printed_tables_1_and_2_fit_each_other():
    implied_mean = 1 / printed_risk_aversions("table1") - 1 / printed_risk_aversions("table2")
    assert implied_mean.between(0.0077, 0.0083).all()


def test_tables_1_and_2_are_near_the_printed_ones(result):
    first, second = result.tables["table1"], result.tables["table2"]
    assert (first["difference"].abs() < 0.015 * first["printed"]).all()
    assert (second["difference"].abs() < 0.065 * second["printed"]).all()
    assert (second["corrected"] < first["ours"]).all()
    assert (first["ours"] < second["ours"]).all()


def test_the_stress_tables_put_each_weight_on_its_own_worst_case(result):
    table = result.tables["table3"]
    direct = rgop.stress(None, rgop.example_moments("shrinkage"), horizon=120, paths=10_000)
    for cell in ((0.0, 1.0), (1.0, 0.0)):
        expected = 100 * direct.summary.loc[cell, "advantage"]
        assert table.loc[cell, "ours"] == pytest.approx(expected, abs=2)


def test_the_printed_tables_predict_figures_that_they_were_not_read_from(result):
    printed, implied = (result.tables["diagnosis"].iloc[row] for row in (0, 1))
    for name in ("table3", "table5"):
        assert implied[name] == pytest.approx(printed[name])
    for name in ("table4", "sharpe_advantage"):
        assert implied[name] == pytest.approx(printed[name], rel=0.02)


def test_the_normal_approximation_agrees_with_the_simulation(result):
    approximate = result.tables["diagnosis"].iloc[2]
    for name in ("table3", "table4", "table5"):
        cell = result.tables[name].iloc[0]
        assert abs(cell["ours"] - approximate[name]) < 4 * cell["standard_error"]
    sharpe = result.tables["figure1"].loc["sharpe_advantage", "ours"]
    assert sharpe == pytest.approx(approximate["sharpe_advantage"], abs=0.2)


def test_it_saves_each_table_and_the_figure(result, tmp_path):
    names = {path.name for path in result.save(tmp_path)}
    assert names == {f"{name}.csv" for name in result.tables} | {"figure1.png"}
    assert (tmp_path / "figure1.png").read_bytes().startswith(b"\x89PNG")


def test_table_6_on_the_four_data_sets(real_data):
    tables = reproduce(data=real_data / "paper", only=["table6", "approximation"]).tables
    assert len(tables["table6"]) == 4 * (8 * 6 + 6)
    sharpe = tables["table6"].xs("sharpe", level="measure")
    assert sharpe["difference"].abs().max() < 0.03
    assert sharpe["standard_error"].notna().sum() == 4
    assert (tables["approximation"]["p99"] < tables["approximation"]["printed_bound"]).all()


def test_the_data_librarys_own_file_is_found(real_data, tmp_path, caplog):
    download = next((real_data / "french").glob("10_*.zip"))
    shutil.copy(download, tmp_path / "10_Industry_Portfolios_CSV.zip")
    tables = reproduce(data=tmp_path, only=["approximation", "diagnosis"]).tables
    assert list(tables["approximation"].index) == [("10Ind", "monthly"), ("10Ind", "yearly")]
    assert "sample, of log returns" in tables["diagnosis"].index
    assert "No file for 12Ind, iShares, DJIA" in caplog.text


@pytest.mark.parametrize(
    ("files", "assets", "message"),
    [
        ([], 3, "holds no file"),
        (["DJIA.csv", "djia_old.csv"], 3, "Several files could be DJIA"),
        (["DJIA.csv"], 3, "3 assets, not 30"),
        (["iShares.csv"], 9, "iShares: No returns lie between 2013-07"),
    ],
)
def test_an_unusable_folder_is_named(tmp_path, files, assets, message):
    returns = monthly_returns()
    for extra in range(3, assets):
        returns[f"fund{extra}"] = monthly_returns(seed=extra)["gold"]
    for name in files:
        returns.rename_axis("date").to_csv(tmp_path / name)
    with pytest.raises(rgop.DataError, match=message):
        reproduce(data=tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": "table6"}, "needs a folder"),
        ({"only": ["table7"]}, "only must be one of"),
        ({"paths": 0}, "paths must be"),
        ({"data": "no such folder"}, "Cannot list"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        reproduce(**options)
