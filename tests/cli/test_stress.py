import json

import pytest

import rgop
from rgop.cli import main

QUICK = ["stress", "--example", "--horizon", "1y", "--paths", "2000", "--steps", "2"]


def test_every_figure_is_printed_with_its_standard_error(capsys):
    assert main(QUICK) == 0
    text = capsys.readouterr().out
    assert "Robust worst  Kelly worst" in text
    assert [line.count("±") for line in text.splitlines()].count(3) == 6


def test_json_holds_the_librarys_figures(capsys):
    mine = ["--weights", "Utils=0.5,Hlth=0.5", "--benchmark", "equal", "--seed", "2"]
    assert main([*QUICK, *mine, "--workers", "2", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = rgop.stress(
        {"Utils": 0.5, "Hlth": 0.5},
        rgop.example_moments("shrinkage"),
        horizon=12,
        benchmark=[0.1] * 10,
        steps=2,
        paths=2000,
        seed=2,
    )
    for name in ("summary", "standard_error"):
        assert printed[name] == getattr(expected, name).reset_index().to_dict("records")
    assert printed["portfolio"]["growth_rate"] == expected.portfolio.growth_rate


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--paths", "1000000000000"], "paths must be"),
        (["--horizon", "1000000y"], "simulated horizon"),
        (["--weights", "Oil=1"], "names Oil"),
        (["--benchmark", "Utils=2"], "--benchmark"),
    ],
)
def test_bad_options_exit_with_2(arguments, message, capsys):
    assert main([*QUICK, *arguments]) == 2
    assert message in capsys.readouterr().err
