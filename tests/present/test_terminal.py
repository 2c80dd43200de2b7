import sys

import pytest

from rgop.cli.output import show
from rgop.present.document import Document, Section, Table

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
    table = Table(["name", "first", "second"], [["x", "1", "2"]])
    show(Document("", [Section("", [table])]), as_json=False)
    assert capsys.readouterr().out.splitlines() == lines
