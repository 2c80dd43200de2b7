import sys

import pytest

from rgop.cli.output import print_table

WHOLE = ["name  first  second", "----  -----  ------", "x         1       2"]
IN_BLOCKS = [
    *("name  first", "----  -----", "x         1", ""),
    *("name  second", "----  ------", "x          2"),
]


@pytest.mark.parametrize(
    ("is_terminal", "columns", "lines"),
    [(True, 19, WHOLE), (True, 18, IN_BLOCKS), (True, 3, IN_BLOCKS), (False, 3, WHOLE)],
)
def test_a_wide_table_is_split_on_a_terminal_only(capsys, monkeypatch, is_terminal, columns, lines):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    print_table(["name", "first", "second"], [["x", "1", "2"]])
    assert capsys.readouterr().out.splitlines() == lines
