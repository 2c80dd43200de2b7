"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from rgop.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "certificates/README.md"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run_python(text, names, capsys):
    example = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
    example.globs = names
    assert example.examples
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)
    assert not outcome.failed, capsys.readouterr().out


def run_commands(text, capsys):
    for step in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        assert program == "rgop", line
        capsys.readouterr()
        assert main(arguments) == 0, line
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), f"{line}\n{printed}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"pycon", "console"} & {language for language, _ in blocks(page)}],
    ids=name,
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "pycon":
            run_python(text, names, capsys)
        elif language == "console":
            run_commands(text, capsys)


# The tutorial's module is run by tests/derivations/test_tutorial.py.
@pytest.mark.parametrize("page", [x for x in PAGES if x.stem != "adding-a-derivation"], ids=name)
def test_no_python_example_escapes_the_test(page):
    assert "python" not in {language for language, _ in blocks(page)}


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    slugs = {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
    return slugs | set(re.findall(r'<a (?:id|name)="(.*?)"', prose))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([^)\s]+))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("number", "12")
def test_an_assumption_is_linked_to_the_glossary_where_a_page_first_names_it(number):
    link = f"(A{number})](glossary.md#assumption-a{number})"
    texts = {page.name: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")}
    del texts["glossary.md"], texts["derivations.md"]
    firsts = {page: at for page, text in texts.items() if (at := text.find(f"(A{number})")) >= 0}
    assert firsts
    assert [page for page, at in firsts.items() if not texts[page].startswith(link, at)] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [name(page) for page in PAGES[1:] if f"({name(page)})" not in readme] == []
