import contextlib
import json
import re
import shutil
import sys

import pytest

import rgop
from derivations import command as derive
from derivations.files import ROOT
from derivations.formal import claims, command, coq, library
from derivations.formal.prover import Proof
from rgop.certificate import checker
from rgop.certificate.stored import documents_of
from rgop.report import write_report
from tests.certificate.documents import FOLDER, KINDS, edited, frozen

SUPPORT = str(FOLDER / "10-given.json")


def saved(path, document):
    path.write_text(json.dumps(document), "utf-8")
    return str(path)


def words(text):
    return " ".join(text.split())


@pytest.fixture
def coq_stub(monkeypatch):
    """`make formal` builds the real proofs. These tests are about what happens around that."""

    def prove(instances, _):
        return Proof([[claim.name for claim in each.claims] for each in instances], [], "")

    monkeypatch.setattr(coq, "is_installed", lambda: True)
    monkeypatch.setattr(library, "built", lambda *_, **__: contextlib.nullcontext())
    monkeypatch.setattr(library, "check", lambda _: library.Proved(["a_theorem"], ["an_axiom"]))
    monkeypatch.setattr(command, "prove", prove)


@pytest.mark.usefixtures("coq_stub")
def test_the_theorems_and_axioms_are_printed(capsys):
    assert command.main([]) == 0
    assert {"  a_theorem", "  an_axiom"} < set(capsys.readouterr().out.splitlines())


@pytest.mark.usefixtures("coq_stub")
def test_a_shipped_certificate_that_fails_is_named(monkeypatch, capsys):
    monkeypatch.setattr(command, "prove", lambda found, _: Proof([[] for _ in found], [], ""))
    assert command.main([]) == 1
    assert "program-16-daily-T1-eps0.01.json" in capsys.readouterr().out


@pytest.mark.usefixtures("coq_stub")
def test_an_edited_formula_stops_both_commands_until_it_is_written_again(tmp_path, capsys):
    for name in ("rgop/formulas", "docs", "derivations/formal"):
        shutil.copytree(ROOT / name, tmp_path / name)
    path = tmp_path / "derivations/formal/Formulas.v"
    path.write_text(path.read_text("utf-8").replace("q - q^2", "q + q^2"), "utf-8")
    assert command.main([], path.parent) == 1
    assert derive.main(["--check", "--no-certificates"], tmp_path) == 1
    assert capsys.readouterr().err.count("Formulas.v is stale or was edited") == 2
    assert derive.main(["--no-certificates"], tmp_path) == 0
    assert command.main([], path.parent) == 0


@pytest.mark.parametrize("arguments", [[], [SUPPORT]])
def test_without_coq_it_says_how_to_get_it(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert command.main(arguments) == 2
    assert "apt-get install coq" in capsys.readouterr().err


@pytest.mark.usefixtures("coq_stub")
def test_a_support_is_not_proved(capsys):
    assert command.main([SUPPORT]) == 2
    [_, line] = capsys.readouterr().out.splitlines()
    assert line.strip().startswith("NOT PROVED")
    assert "every claim" in line
    assert "support" in line
    assert command.main([str(FOLDER / "21-given.json"), SUPPORT]) == 2


@pytest.mark.usefixtures("coq_stub")
@pytest.mark.parametrize(
    ("kind", "left"), [("21-given-loss-cash", "the upper bound"), ("16-given", "program (16)")]
)
def test_what_is_left_is_named(kind, left, capsys):
    assert command.main([str(FOLDER / f"{kind}.json")]) == 0
    assert left in words(capsys.readouterr().out).partition("NOT PROVED")[2]


@pytest.mark.usefixtures("coq_stub")
@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        (None, 2, "Cannot read"),
        ("<html></html>", 2, "carries no certificate"),
        ("{", 1, "not readable JSON"),
        ('{"format": 99}', 1, "format"),
        (json.dumps(edited("21-given", {"claim.weights": ["1"]})), 1, "weights must have 2"),
    ],
)
def test_a_file_of_no_use_is_explained(text, status, cause, tmp_path, capsys):
    if text is not None:
        (tmp_path / "file").write_text(text, "utf-8")
    assert command.main([str(tmp_path / "file")]) == status
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out


def page_with(kind, path):
    element = f'<template class="rgop-certificate">{json.dumps(frozen(kind))}</template>'
    path.write_text(f"<h1>Doubles every year</h1>{element}", "utf-8")
    return str(path)


@pytest.mark.usefixtures("coq_stub")
def test_the_page_around_a_certificate_is_named_as_not_proved(tmp_path, capsys):
    assert command.main([page_with("21-given", tmp_path / "edited.html")]) == 0
    assert "the page" in words(capsys.readouterr().out).partition("NOT PROVED")[2]
    assert command.main([str(FOLDER / "21-given.json")]) == 0
    assert "NOT PROVED" not in capsys.readouterr().out


@pytest.mark.usefixtures("coq_stub")
def test_a_page_too_large_to_read_whole_is_refused(tmp_path, monkeypatch, capsys):
    page = tmp_path / "long.html"
    page_with("21-given", page)
    page.write_text(page.read_text("utf-8") + " " * 2**20, "utf-8")
    monkeypatch.setattr(checker, "MOST_MEBIBYTES", 1)
    assert command.main([str(page)]) == 1
    assert "too large" in capsys.readouterr().err


@pytest.mark.usefixtures("coq_stub")
@pytest.mark.parametrize(
    ("kind", "changes", "condition"),
    [
        ("21-given-autocorrelated", {}, "give every portfolio a variance ratio of exactly"),
        ("21-best-trading", {}, "whose trades cost less than all wealth"),
        ("21-given", {"claim.weights": ["0.5", "0.25"]}, "add up to 0.75,"),
    ],
)
def test_the_words_state_the_conditions_of_the_theorem(kind, changes, condition, tmp_path, capsys):
    command.main([saved(tmp_path / "certificate.json", edited(kind, changes))])
    assert condition in words(capsys.readouterr().out)


@pytest.mark.usefixtures("coq_stub")
def test_a_file_that_is_not_kept_is_said_to_be_so(tmp_path, capsys):
    (tmp_path / "Earlier.v").write_text("earlier", "utf-8")
    assert command.main([SUPPORT, "--keep", str(tmp_path / "Earlier.v")]) == 2
    assert "Earlier.v is left as it was" in capsys.readouterr().err
    assert (tmp_path / "Earlier.v").read_text("utf-8") == "earlier"
    nowhere = str(tmp_path / "missing" / "Kept.v")
    assert command.main([str(FOLDER / "21-given.json"), "--keep", nowhere]) == 2
    printed = capsys.readouterr()
    assert "its folder does not exist" in printed.err
    assert not printed.out


def test_a_report_and_a_certificate_are_proved_and_the_file_is_kept(built, tmp_path, capsys):
    best = rgop.optimize(rgop.example_moments(), horizon=120)
    write_report(best, tmp_path / "report.html")
    [carried], _ = documents_of(tmp_path / "report.html")
    files = [str(tmp_path / "report.html"), str(FOLDER / "21-given-independent-withdrawal.json")]
    assert command.main([*files, "--keep", str(tmp_path / "Kept.v")]) == 0
    printed, kept = words(capsys.readouterr().out), (tmp_path / "Kept.v").read_text("utf-8")
    assert re.findall(r"PROVED \((\w+)\)", printed) == re.findall(r"Theorem (\w+)_holds", kept)
    assert {"upper_bound", "withdrawal"} < set(re.findall(r"PROVED \((\w+)\)", printed))
    assert f"less than {carried['claim']['lower']} a period" in printed
    assert re.search(rf"lower_bound p w \(?{carried['claim']['lower']}\)?%Q\.", kept)
    assert all(axiom in printed for axiom in coq.CLASSICAL_AXIOMS)


def test_a_false_claim_fails_and_the_others_are_still_proved(built, tmp_path, capsys):
    forged = saved(tmp_path / "forged.json", edited("21-given", {"claim.lower": "1/3"}))
    assert command.main([forged, SUPPORT, "--keep", str(tmp_path / "Kept.v")]) == 1
    printed = words(capsys.readouterr().out)
    assert "FAILED, so not proved (lower_bound)" in printed
    assert "PROVED (cannot_guarantee_above)" in printed
    assert "lower_bound" not in (tmp_path / "Kept.v").read_text("utf-8")


def test_the_docs_list_every_theorem_claim_and_axiom():
    page = (ROOT / "docs/proofs.md").read_text("utf-8")
    first_cells = re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)
    listed = re.findall(r"`(\w+)`", " ".join(first_cells))
    stated = {claim.name for kind in KINDS for claim in claims.instance(frozen(kind)).claims}
    assert set(listed) >= stated | {name for _, name in library.theorems()}
    assert all(f"`{axiom.split('.')[-1]}`" in page for axiom in coq.CLASSICAL_AXIOMS)


def test_a_run_that_takes_too_long_is_stopped_without_a_verdict(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(coq, "MOST_MINUTES", 0)
    monkeypatch.setattr(coq, "is_installed", lambda: True)
    monkeypatch.setattr(
        command, "_prove_files", lambda *_: coq.run(sys.executable, library=tmp_path)
    )
    assert command.main(["any.json"]) == command.UNABLE
    assert "was stopped after 0 minutes, with no verdict" in capsys.readouterr().err
