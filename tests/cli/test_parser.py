"""The typed options, and the two levels of help."""

import re
import shlex

import pytest

from rgop.cli.options import Options, all_flags
from rgop.cli.parser import COMMANDS, parse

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
    assert options.backtest == Options().backtest
    assert options.given("--seed", "--epsilon", "--kind") == ["--seed", "--kind"]


def test_a_file_named_like_a_flag_is_not_taken_for_one():
    options = parse(["optimize", "--", "--seed"])
    assert (options.data.files, options.given("--seed")) == (["--seed"], [])


def test_the_commands_take_every_flag_and_name_none_that_is_unknown():
    taken = {word for each in COMMANDS.values() for word in each.takes.split()} | set(COMMANDS)
    changed = {flag for each in COMMANDS.values() for flag in each.changes}
    known = {name for flag in all_flags() for name in (flag.section, flag.name)}
    assert (taken | changed) - known == {"optimize", "evaluate"}
    assert [flag.name for flag in all_flags() if not taken & {flag.section, flag.name}] == []
