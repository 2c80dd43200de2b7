"""The hand-written pages keep step with the code."""

import re
from collections import namedtuple

import pytest

from derivations.contents import MODULES, derive_all
from derivations.files import ROOT
from derivations.proof.page import Prose
from derivations.writers.markdown import anchor
from rgop.certificate import checker

DOCS = ROOT / "docs"
RESULTS = (DOCS / "results.md").read_text("utf-8")
ERRATA = (DOCS / "errata.md").read_text("utf-8")
Row = namedtuple("Row", "result subject status coq code notes")
ROWS = [
    Row(*(cell.strip() for cell in line.split("|")[1:-1]))
    for line in RESULTS.splitlines()
    if line.startswith("|") and not line.startswith(("| Result |", "|---"))
]
COUNTS = {"Theorem": 6, "Proposition": 7, "Remark": 5, "Lemma": 1, "Corollary": 1, "Observation": 1}


def linked_modules(text):
    """The derivations whose sections the text links to."""
    anchors = re.findall(r"\(derivations\.md#([^)]+)\)", text)
    return {name for name, page in derive_all().items() if anchor(page.title) in anchors}


def broken_links(text):
    """The links to a section that the derivations lack, or to a theorem that its file lacks."""
    headings = re.findall(r"(?m)^## (.*)", (DOCS / "derivations.md").read_text("utf-8"))
    anchors = set(map(anchor, headings))
    sections = re.findall(r"\(derivations\.md#([^)]+)\)", text)
    theorems = re.findall(r"\[`(\w+)`\]\(([^)]+\.v)\)", text)
    return [at for at in sections if at not in anchors] + [
        name for name, file in theorems if name not in coq_definitions(DOCS / file)
    ]


def coq_definitions(path):
    return set(re.findall(r"(?m)^ *Definition (\w+) ", path.read_text("utf-8")))


def coq_theorems(path):
    return set(re.findall(r"(?m)^Definition (\w+) : Prop", path.read_text("utf-8")))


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


@pytest.mark.parametrize("name", ["results", "errata", "guarantees", "adding-a-derivation"])
def test_every_place_exists(name):
    assert missing_places((DOCS / f"{name}.md").read_text("utf-8")) == []


def test_a_wrong_place_is_noticed():
    text = "[`a.py`](../derivations/a.py) [`absent`](../rgop/formulas/guarantee.py)"
    assert missing_places(text) == ["../derivations/a.py", "absent"]


def test_every_numbered_result_is_listed():
    listed = {name for row in ROWS for name in row.result.split(", ")}
    results = {f"{kind} {i + 1}" for kind, count in COUNTS.items() for i in range(count)}
    programs = {f"({i})" for i in (3, 4, 5, 7, 8, 9, 10, 15, 16, 21, 22, 23, 24)}
    assert results | programs <= listed


def test_every_link_to_a_section_or_a_theorem_resolves():
    assert broken_links(RESULTS) == []


def test_a_broken_link_is_noticed():
    text = """[Gone](derivations.md#gone) [Monotonicity](derivations.md#monotonicity)
    [`theorem_9`](../derivations/formal/Statements.v) [Notation](derivations.md#notation)"""
    assert broken_links(text) == ["gone", "theorem_9"]


def test_every_row_has_a_known_status_and_links_to_its_derivation():
    known = {"proved", "derived", "certified", "agrees", "cited"}
    for row in ROWS:
        assert set(row.status.split(", ")) <= known, row.result
        assert linked_modules(row.subject) or row.status == "cited", row.result


def test_every_derivation_has_a_row():
    assert linked_modules(" ".join(row.subject for row in ROWS)) == set(MODULES)


def test_a_numbered_result_links_to_the_section_that_bears_its_number():
    rows = {row.result: row for row in ROWS}
    for name, page in derive_all().items():
        for kind, *numbers in re.findall(r"\((\w+?)s? (\d)(?: and (\d))?\)", page.title):
            for number in filter(None, numbers):
                assert name in linked_modules(rows[f"{kind} {number}"].subject)


def test_a_result_is_proved_exactly_if_it_names_a_theorem_of_coq():
    theorems = coq_theorems(ROOT / "derivations/formal/Statements.v")
    named = set()
    for row in ROWS:
        names = re.findall(r"`(\w+)`\]\(\S+Statements\.v\)", row.coq)
        assert bool(names) == ("proved" in row.status), row.result
        named.update(names)
    # The other two only show that hypotheses can be met.
    assert theorems - named == {"coins_meet_every_hypothesis", "lemma_1_is_not_vacuous"}


def test_every_fact_that_the_checker_relies_on_has_a_row():
    facts = [f"Fact {number}" for number in re.findall(r"(?m)^ ?(\d+)\. ", checker.__doc__)]
    assert len(facts) >= 9
    assert [row.result for row in ROWS if row.result.startswith("Fact ")] == facts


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
