import re
import shutil

import pytest

from derivations import command as derive
from derivations.formal import command
from derivations.formal.check import CLASSICAL_AXIOMS, FOLDER, Proved, theorems

THEOREMS = theorems((FOLDER / "Statements.v").read_text("utf-8"))


@pytest.fixture
def coq_stub(monkeypatch):
    """`make formal` builds the real proofs. These tests are about what happens around that."""
    monkeypatch.setattr(command, "coq_is_installed", lambda: True)
    monkeypatch.setattr(command, "check", lambda _: Proved(["a_theorem"], ["an_axiom"]))


@pytest.mark.usefixtures("coq_stub")
def test_the_theorems_and_axioms_are_printed(capsys):
    assert command.main([]) == 0
    assert capsys.readouterr().out.splitlines()[1::2] == ["  a_theorem", "  an_axiom"]


@pytest.mark.usefixtures("coq_stub")
def test_an_edited_formula_stops_both_commands_until_it_is_written_again(tmp_path, capsys):
    for name in ("rgop/formulas", "docs", "derivations/formal"):
        shutil.copytree(derive.ROOT / name, tmp_path / name)
    path = tmp_path / "derivations/formal/Formulas.v"
    path.write_text(path.read_text("utf-8").replace("q - q^2", "q + q^2"), "utf-8")
    assert command.main([], path.parent) == 1
    assert derive.main(["--check", "--no-certificates"], tmp_path) == 1
    assert capsys.readouterr().err.count("Formulas.v is stale or was edited") == 2
    assert derive.main(["--no-certificates"], tmp_path) == 0
    assert command.main([], path.parent) == 0


def test_without_coq_it_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert command.main([]) == 2
    assert "apt-get install coq" in capsys.readouterr().err


def test_the_docs_list_every_theorem_and_axiom():
    page = (derive.ROOT / "docs/proofs.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == THEOREMS
    assert all(f"`{axiom.split('.')[-1]}`" in page for axiom in CLASSICAL_AXIOMS)
