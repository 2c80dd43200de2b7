"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import importlib.util
import inspect
import re
import shlex
from pathlib import Path

import pytest

from derivations import command as derivations
from derivations.formal import command as formal
from derivations.formal import coq
from rgop import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "certificates/README.md"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PROGRAMS = {
    "rgop": cli.main,
    "python -m derivations": derivations.main,
    "python -m derivations.formal": formal.main,
}
COMMAND = re.compile(r"(rgop|python -m \S+)(.*?)(?:# exits with (\d)|#.*)?")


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
    """Run a console block, and return the lines that had to be left out for want of Coq."""
    left_out = []
    for step in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        program, arguments, status = COMMAND.fullmatch(line).groups("0")
        if PROGRAMS[program] is formal.main and not coq.is_installed():
            left_out.append(line)
            continue
        capsys.readouterr()
        assert PROGRAMS[program](shlex.split(arguments)) == int(status), line
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), f"{line}\n{printed}"
    return left_out


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"pycon", "console"} & {language for language, _ in blocks(page)}],
    ids=name,
)
@pytest.mark.filterwarnings("ignore:The estimator moves the variance")
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, left_out = {}, []
    for language, text in blocks(page):
        if language == "pycon":
            run_python(text, names, capsys)
        elif language == "console":
            left_out += run_commands(text, capsys)
    if left_out:
        pytest.skip(f"the other examples pass, but these need Coq: {left_out}")


@pytest.mark.parametrize(
    "text",
    ["$ rgop audit --formula m\n...\n", "$ rgop audit --formula m  # exits with 1\nAgrees\n"],
)
def test_a_wrong_exit_code_or_output_is_noticed(text, capsys):
    with pytest.raises(AssertionError):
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
def test_an_assumption_is_linked_to_its_definition_where_a_page_first_names_it(number):
    link = f"(A{number})](guarantees.md#assumption-a{number})"
    texts = {page.name: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")}
    del texts["guarantees.md"], texts["derivations.md"]
    firsts = {page: at for page, text in texts.items() if (at := text.find(f"(A{number})")) >= 0}
    assert firsts
    assert [page for page, at in firsts.items() if not texts[page].startswith(link, at)] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [name(page) for page in PAGES[1:] if f"({name(page)})" not in readme] == []


def test_the_api_page_links_every_public_name_to_its_source():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^## (\S+)\n(.*?)(?=^## |\Z)", page, re.MULTILINE | re.DOTALL))
    interface = (ROOT / "tests/interface.txt").read_text(encoding="utf-8")
    modules = set(re.findall(r"^(rgop\.[a-z]+)\.\w+", interface, re.MULTILINE))
    assert set(sections) == {"rgop"} | {x for x in modules if importlib.util.find_spec(x)}
    # Its names are formulas, which `describe` explains.
    del sections["rgop.symbolic"]
    for module_name, text in sections.items():
        module = importlib.import_module(module_name)
        public = {x: getattr(module, x) for x in module.__all__ if x != "__version__"}
        listed = re.findall(r"^- \[`(\w+)`\]\(\.\./(\S+)\) \w", text, re.MULTILINE)
        assert {x: (ROOT / path).resolve() for x, path in listed} == {
            x: Path(inspect.getfile(inspect.unwrap(value))).resolve() for x, value in public.items()
        }
