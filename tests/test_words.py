"""The word "proved" is for what Coq checks, in the docs and in all output."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WORD = re.compile(r"\b(?:prov(?:e[sdn]?|ing|abl[ey])|with proof)\b", re.IGNORECASE)
ABOUT_COQ = ("docs/proofs.md", "derivations/formal/")
COQ_OUTPUT = re.compile(r"(?ms)^\$ python -m derivations\.formal .*?^(?=```|\$ )")
PATTERNS = ("*.md", "Makefile", "pyproject.toml", "docs/**/*.md", "certificates/*.md")
SOURCES = ("rgop/**/*.py", "rgop/**/*.html", "derivations/**/*.py")


def misuses(text):
    """The sentences and table rows that use the word and do not name Coq or one of its files."""
    text = COQ_OUTPUT.sub("", text)
    pieces = re.split(r"(?<=[.!?])\s+(?=[A-Z*])|\n\s*\n", re.sub(r"(?m)^\|.*$", _row, text))
    return [x for x in pieces if WORD.search(x) and not re.search(r"Coq|proofs\.md|\w\.v\b", x)]


def _row(match):
    return f"\n\n{match[0].replace('. ', '; ')}\n\n"


def test_only_what_coq_checks_is_called_proved():
    paths = {path for pattern in PATTERNS + SOURCES for path in ROOT.glob(pattern)}
    names = sorted(path.relative_to(ROOT).as_posix() for path in paths)
    assert len(names) > 100
    found = {
        name: wrong
        for name in names
        if not name.startswith(ABOUT_COQ) and (wrong := misuses((ROOT / name).read_text("utf-8")))
    }
    assert found == {}


@pytest.mark.parametrize(
    "text",
    [
        'print(f"Proved {claims} claims")',
        "Coq checks some. The rest is\nproved by SymPy.",
        "$ python -m derivations.formal a\nPROVED\n\n$ rgop verify a\nPROVED\n```",
        "| a | Coq |\n| b | proven |",
    ],
)
def test_another_use_is_noticed(text):
    assert len(misuses(text)) == 1


def test_the_readme_defines_all_five_words():
    readme = (ROOT / "README.md").read_text("utf-8").lower()
    for word in ("proved", "derived", "certified", "agrees", "estimated"):
        assert f"**{word}**" in readme
