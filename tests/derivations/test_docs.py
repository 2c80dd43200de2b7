"""The hand-written pages keep step with the code."""

import re

import pytest

from derivations.command import ROOT
from derivations.contents import MODULES, derive_all
from derivations.proof.page import Prose
from rgop.certificate import checker

DOCS = ROOT / "docs"
RESULTS = (DOCS / "results.md").read_text("utf-8")
ERRATA = (DOCS / "errata.md").read_text("utf-8")
ROWS = [
    cells
    for line in RESULTS.splitlines()
    if len(cells := [cell.strip() for cell in line.split("|")[1:-1]]) == 5
    and cells[0] not in ("Result", "---")
]
COUNTS = {"Theorem": 6, "Proposition": 7, "Remark": 5, "Lemma": 1, "Corollary": 1, "Observation": 1}


def linked_modules(text):
    return {path.replace("/", ".") for path in re.findall(r"derivations/([\w/]+)\.py", text)}


def missing_places(text):
    """The links to no file, and those whose text names nothing in their file."""
    missing = []
    for name, target in re.findall(r"\[`?([^]`]+)`?\]\(([^)#]+)[^)]*\)", text):
        path = DOCS / target
        if not path.exists():
            missing.append(target)
        elif (
            path.suffix == ".py"
            and name != path.name
            and f"def {name}(" not in path.read_text("utf-8")
        ):
            missing.append(name)
    return missing


@pytest.mark.parametrize("name", ["results", "errata", "real-wealth", "adding-a-derivation"])
def test_every_place_exists(name):
    assert missing_places((DOCS / f"{name}.md").read_text("utf-8")) == []


def test_a_wrong_place_is_noticed():
    text = "[`a.py`](../derivations/a.py) [`absent`](../rgop/formulas/guarantee.py)"
    assert missing_places(text) == ["../derivations/a.py", "absent"]


def test_every_numbered_result_is_listed():
    listed = {name for row in ROWS for name in row[0].split(", ")}
    results = {f"{kind} {i + 1}" for kind, count in COUNTS.items() for i in range(count)}
    programs = {f"({i})" for i in (3, 4, 5, 7, 8, 9, 10, 15, 16, 21, 22, 23, 24)}
    assert results | programs <= listed


def test_every_status_is_known_and_every_derivation_is_one_that_runs():
    for result, _, status, place, _ in ROWS:
        assert set(status.split(", ")) <= {"proved", "derived", "certified", "agrees", "cited"}, (
            result
        )
        modules = linked_modules(place)
        assert modules <= set(MODULES), result
        assert modules or "derived" not in status, result


def test_a_result_is_proved_exactly_if_it_names_a_theorem_of_coq():
    statements = (ROOT / "derivations/formal/Statements.v").read_text("utf-8")
    theorems = set(re.findall(r"(?m)^Definition (\w+) : Prop", statements))
    named = set()
    for result, _, status, place, _ in ROWS:
        names = re.findall(r"`(\w+)`\]\(\S+Statements\.v\)", place)
        assert bool(names) == ("proved" in status), result
        named.update(names)
    # The other two only show that hypotheses can be met.
    assert theorems ^ named == {"coins_meet_every_hypothesis", "lemma_1_is_not_vacuous"}


def test_every_fact_that_the_checker_relies_on_has_a_row():
    facts = [f"Fact {number}" for number in re.findall(r"(?m)^ ?(\d+)\. ", checker.__doc__)]
    assert len(facts) >= 9
    assert [row[0] for row in ROWS if row[0].startswith("Fact ")] == facts


def test_our_own_derivations_are_marked_and_listed_apart_from_the_papers():
    papers, ours = RESULTS.split("## Our own results")
    listed = [linked_modules(text) for text in (papers, ours)]
    marked = {name for name, page in derive_all().items() if page.title.endswith("(ours)")}
    assert marked == listed[1] - listed[0]
    assert marked == {name for name in MODULES if name.startswith("extensions.")}


def test_the_papers_results_rest_on_none_of_ours():
    for path in (ROOT / "derivations/paper").glob("*.py"):
        assert "derivations.extensions" not in path.read_text("utf-8"), path


def test_every_file_with_a_page_is_among_the_contents():
    files = (ROOT / "derivations").rglob("*.py")
    pages = [x for x in files if "\npage = Page(" in x.read_text("utf-8")]
    assert {f"{x.parent.name}.{x.stem}" for x in pages} == set(MODULES)


def test_each_erratum_has_its_checked_counterexample():
    entries = re.split(r"^### (\d+)\. ", ERRATA, flags=re.MULTILINE)[1:]
    prose = [x.text for x in derive_all()["paper.counterexamples"].entries if isinstance(x, Prose)]
    assert entries[::2] == re.findall(r"\*\*(\d+)\.", " ".join(prose))
    for entry in entries[1::2]:
        assert all(f"- **{part}:**" in entry for part in ("Printed", "Right", "Counterexample"))
