import subprocess
import sys

import pytest

import rgop.experiments


def test_the_public_names_are_functions():
    for name in dir(rgop.experiments):
        assert getattr(rgop.experiments, name).__name__ == name
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        _ = rgop.experiments.nothing


def test_a_backtest_loads_no_other_experiment():
    script = "import sys, rgop; rgop.backtest; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "rgop.experiments.backtests" in loaded
    others = {"rgop.experiments.simulation", "rgop.experiments.reproduction", "matplotlib"}
    assert not loaded & others


@pytest.mark.parametrize(
    ("options", "message"), [({"only": []}, "only is empty"), ({"data": 3}, "path of a folder")]
)
def test_reproduce_names_a_bad_argument(options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.experiments.reproduce(**options)
