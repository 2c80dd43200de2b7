"""How Sphinx makes a site of the README and the pages that it lists. Run it with `make docs`."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import rgop

project = "rgop"
release = rgop.__version__

# The source is the whole checkout, so that a link means the same here as in the repository.
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "certificates/README.md"]
exclude_patterns = [".*", "build"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 6
# So that "$5 or $10" is money.
myst_dmath_allow_space = myst_dmath_allow_digits = False
# Options such as --horizon keep their two hyphens.
smartquotes = False
highlight_language = "text"

default_role = "code"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_inherit_docstrings = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"rgop {release}"
html_static_path = html_css_files = ["site.css"]
html_show_copyright = html_copy_source = False

LISTED_PAGE = re.compile(r"^\| \[([^]]+)\]\(([\w/-]+)\.md\) \|", re.MULTILINE)
MODULE_SECTION = re.compile(r"^## (rgop[\w.]*)\n(.*?)(?=^## |\Z)", re.MULTILINE | re.DOTALL)
MARKUP = re.compile(r"(`[^`]*`)|[*|]|_\b")
LINK = re.compile(r"\[([^]\n]+)\]\(([\w./-]+)\)")


def navigation(readme: str) -> str:
    """The README's tables of pages, in their order, each under its heading."""
    trees = []
    for group in readme.partition("\n## Documentation\n")[2].split("\n### ")[1:]:
        caption = group.partition("\n")[0]
        entries = "".join(f"{title} <{page}>\n" for title, page in LISTED_PAGE.findall(group))
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(trees)


def reference(section: re.Match[str]) -> str:
    """A module's section of the API page, with its docstrings in place of its list of names."""
    module = section[1]
    # Expressions can have no docstrings, so that module's own describes them.
    members = "" if module == "rgop.symbolic" else "   :members:\n   :undoc-members:\n"
    prose = "" if members else section[2]
    return f"## {module}\n{prose}\n```{{eval-rst}}\n.. automodule:: {module}\n{members}```\n\n"


def prepare(app: Sphinx, page: str, source: list[str]) -> None:
    folder = (app.srcdir / page).parent
    # A linked file is copied into the site. A folder cannot be, so its path is spelt out.
    source[0] = LINK.sub(
        lambda link: unlinked(link[1], folder / link[2], app.srcdir) or link[0], source[0]
    )
    if page == root_doc:
        source[0] += navigation(source[0])
    elif page == "docs/api":
        source[0] = MODULE_SECTION.sub(reference, source[0])


def unlinked(text: str, target: Path, root: Path) -> str | None:
    if not target.is_dir():
        return None
    path = target.resolve().relative_to(root).as_posix()
    return text if path in text else f"{text} (`{path}/` in the repository)"


def restate(app: Sphinx, kind: str, name: str, _: object, __: object, lines: list[str]) -> None:
    """A docstring is plain text with `code`, examples, and perhaps a table of attributes."""
    is_example = in_attributes = False
    for number, line in enumerate(lines):
        is_example = bool(line) and (is_example or line.lstrip().startswith(">>>"))
        in_attributes = line == "Attributes:" or (in_attributes and line.startswith(" "))
        if in_attributes:
            line = re.sub(r"^    (\w[\w, ]*):", r"    - `\1`:", line)
            line = re.sub(r"^ {5,}", " " * 6, line)
        if not is_example:
            lines[number] = MARKUP.sub(lambda found: found[1] or f"\\{found[0]}", line)


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", prepare)
    app.connect("autodoc-process-docstring", restate)
    app.connect("build-finished", add_index)
