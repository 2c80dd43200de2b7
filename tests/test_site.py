"""The site's configuration, on a small manual. `make docs` builds the real one."""

import subprocess
import sys
from pathlib import Path

import pytest

import rgop

pytest.importorskip("myst_parser", reason="needs the docs extra")

ROOT = Path(__file__).parents[1]
README = """# Home

## Documentation

### For readers

| page | covers |
|---|---|
| [A guide](docs/guides/first.md) | one thing |
"""


def build(folder, text, **others):
    files = {"README.md": README, "docs/guides/first.md": f"# First\n\n## A (2) b\n\n{text}\n"}
    for name, content in (files | {"code/tool.py": "pass\n"} | others).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", ROOT / "docs", folder, folder / "site"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_a_listed_page_is_built_with_its_formulas_sources_and_reference(tmp_path):
    text = "$x^2$ costs $5 or $10. [It](../../code/tool.py), [all](../../code/), [up](#a-2-b)."
    api = "# API\n\n## rgop\n\n- `optimize` is listed.\n"
    more = {"docs/api.md": api, "README.md": f"{README}| [API](docs/api.md) | names |\n"}
    built = build(tmp_path, text, **more)
    assert built.returncode == 0, built.stderr
    site = tmp_path / "site"
    home = (site / "index.html").read_text("utf-8")
    assert 'href="docs/guides/first.html">A guide<' in home
    assert 'class="caption-text">For readers<' in home
    page = (site / "docs/guides/first.html").read_text("utf-8")
    assert r"\(x^2\)</span> costs $5 or $10." in page
    assert "in the repository" in page
    assert 'src="http' not in page
    assert (site / "_static/mathjax/tex-chtml.js").exists()
    assert [path.name for path in site.glob("_downloads/*/*")] == ["tool.py"]
    reference = (site / "docs/api.html").read_text("utf-8")
    assert {name for name in rgop.__all__ if f'id="rgop.{name}"' not in reference} <= {
        "__version__"
    }


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("[a](gone.md)", "gone"),
        ("[a](../../README.md#gone)", "gone"),
        ("[a](#gone)", "gone"),
        ("[a](../../code/gone.py)", "gone.py"),
        ("![a](gone.png)", "gone.png"),
    ],
)
def test_a_broken_link_fails_the_build(tmp_path, text, named):
    built = build(tmp_path, text)
    assert built.returncode
    assert named in built.stderr
