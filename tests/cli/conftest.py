import json
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from rgop.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def prose(self):
        return " ".join(self.out.split())


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def monthly(tmp_path):
    """Made-up returns, also saved as returns.csv in the command's folder."""
    values = np.random.default_rng(0).normal([0.01, 0.006, 0.008], [0.05, 0.02, 0.04], (96, 3))
    dates = pd.date_range("2010-01-31", periods=96, freq="ME", name="Date")
    frame = pd.DataFrame(values.round(5), dates, ["Stocks", "Bonds", "Gold"])
    frame.to_csv(tmp_path / "returns.csv")
    return frame


@pytest.fixture
def cases(tmp_path):
    """The small faulty files, copied to the command's folder."""
    shutil.copytree(Path(__file__).parents[1] / "cases", tmp_path, dirs_exist_ok=True)
