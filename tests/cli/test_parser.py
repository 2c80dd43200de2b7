"""The typed options, and the two levels of help."""

import re
import shlex

import pytest

from rgop.cli import build_parser
from rgop.cli.options import SECTIONS, Options, flag_of
from rgop.cli.parser import COMMANDS, parse
from tests.test_architecture import loaded_by

REQUIRED = {"evaluate": ["--weights", "equal"], "verify": ["c.json"]}


def flags_listed(text):
    return re.findall(r"^  (?:-h, )?(--[a-z0-9-]+)", text, re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_the_common_options_and_help_all_the_rest(command, name):
    short, full = command(f"{name} --help"), command(f"{name} --help-all")
    assert short.code == full.code == 0
    assert flags_listed(short.out) == [*COMMANDS[name].common.split(), "--help-all"]
    assert len(flags_listed(short.out)) <= 15
    assert {*flags_listed(full.out), "-h"} == parse([name, *REQUIRED.get(name, [])]).offered


def test_each_value_reaches_its_group():
    options = parse(
        shlex.split("plan a.csv --wealth 1,500 --kind=prices --max-weight A=30% --seed 0")
    )
    assert (options.plan.wealth, options.reading.kind) == (1500, "prices")
    assert options.constraints.max_weight == [("A", 0.3)]
    assert vars(options.backtest) == vars(Options().backtest)
    assert options.given("--seed", "--epsilon", "--kind") == ["--seed", "--kind"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "optimize a.csv --horizon 10y --max-weight 30%",
            {"files": ["a.csv"], "horizon": "10y", "max_weight": [(None, 0.3)], "epsilon": 0.05},
        ),
        ("evaluate --weights equal", {"cost": [], "min_weight": [], "group": [], "json": False}),
        ("plan --payment 1500", {"command": "plan", "payment": 1500.0, "wealth": None}),
        ("verify c.json", {"certificates": ["c.json"], "files": [], "seed": None}),
        ("verify c.json --against a.csv", {"certificates": ["c.json"], "files": ["a.csv"]}),
        ("audit --certificates d", {"certificates": "d", "max_weight": None, "program": None}),
        ("backtest --output d", {"output": "d", "cost": 0.005, "window": "120"}),
        ("reproduce --data d", {"data": "d", "output": "reproduction"}),
    ],
)
def test_the_public_parser_gives_the_released_namespace(line, expected):
    found = vars(build_parser().parse_args(line.split()))
    assert {name: found[name] for name in expected} == expected


def test_a_file_named_like_a_flag_is_not_taken_for_one():
    options = parse(["optimize", "--", "--seed"])
    assert (options.data.files, options.given("--seed")) == (["--seed"], [])


def test_the_commands_take_every_flag_and_name_none_that_is_unknown():
    flags = [(name, flag_of(field)) for name, each in SECTIONS.items() for field in each.fields]
    taken = {word for each in COMMANDS.values() for word in each.takes.split()}
    changed = {flag for each in COMMANDS.values() for flag in each.changes}
    assert taken | changed <= {word for pair in flags for word in pair}
    assert [pair for pair in flags if (taken | set(COMMANDS)).isdisjoint(pair)] == []


def test_options_cannot_be_changed():
    with pytest.raises(AttributeError, match="horizon"):
        parse(["optimize"]).question.horizon = "12"


def test_a_run_loads_neither_the_other_commands_nor_readers_that_it_does_not_need(
    monthly, tmp_path
):
    run = "from rgop.cli import main\nassert main('optimize returns.csv --horizon 12'.split()) == 0"
    others = {f"cli.{each.module}" for each in COMMANDS.values()} - {"cli.optimize"}
    needless = {
        *others,
        "reading.holdings",
        "reading.vectors",
        "reading.price_index",
        "data.example",
    }
    assert not loaded_by(run, tmp_path) & {f"rgop.{name}" for name in needless}
