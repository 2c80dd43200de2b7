import json
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest

from rgop.data.example import example_ambiguity, example_moments
from rgop.errors import DataError


def test_the_example_has_ten_industries_and_credits_its_source():
    assert list(example_moments("sample").mean.index[:3]) == ["NoDur", "Durbl", "Manuf"]
    assert example_moments("sample").cov.shape == (10, 10)
    assert "Kenneth R. French" in files("rgop.data").joinpath("example.json").read_text()
    assert example_moments().mean.equals(example_moments("shrinkage").mean)
    with pytest.raises(DataError, match="method must be one of"):
        example_moments("robust")


def test_the_sample_moments_are_those_of_the_real_file(real_data):
    rows = np.loadtxt(real_data / "paper" / "10Ind.txt", skiprows=1)
    returns = rows[(rows[:, 0] >= 200301) & (rows[:, 0] <= 201212), 1:] / 100
    np.testing.assert_allclose(example_moments("sample").mean, returns.mean(axis=0), rtol=1e-13)
    np.testing.assert_allclose(example_moments("sample").cov, np.cov(returns.T), rtol=1e-13)


def test_regenerating_gives_what_is_shipped(real_data):
    command = [sys.executable, "-m", "rgop.data.make_example", real_data / "paper" / "10Ind.txt"]
    fresh = json.loads(subprocess.check_output(command))
    assert vars(example_ambiguity()) == pytest.approx(fresh["ambiguity"], rel=1e-11)
    assert set(fresh["moments"]) == {"sample", "shrinkage", "ledoit-wolf"}
    for method, moments in fresh["moments"].items():
        np.testing.assert_allclose(example_moments(method).mean, moments["mean"], rtol=1e-12)
        np.testing.assert_allclose(example_moments(method).cov, moments["cov"], rtol=1e-12)
