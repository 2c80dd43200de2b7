"""Rendering a document as HTML: a self-contained page, or a fragment for a notebook.

Both use the same templates. Everything but a drawing and a certificate is escaped.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rgop._base.text import printable
from rgop._version import __version__
from rgop.present.document import Document


def as_page(document: Document, sources: Sequence[str], command: str | None = None) -> str:
    """The document as a self-contained page. `sources` say where the data came from."""
    footer = {"date": datetime.date.today(), "command": command, "version": __version__}
    return _templates().get_template("page.html").render(footer, document=document, sources=sources)


def as_fragment(document: Document) -> str:
    return _templates().get_template("notebook.html").render(document=document)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("rgop.present"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment
