"""The command behind `python -m derivations`."""

import argparse
import difflib
import sys
from collections.abc import Sequence
from pathlib import Path

from derivations.contents import derive_all
from derivations.files import ROOT, read_or_empty
from derivations.proof.errors import ProofError
from derivations.writers.coq import definitions, library
from derivations.writers.markdown import markdown_document
from derivations.writers.python import python_module
from derivations.writers.symbolic import symbolic_module
from rgop._base.files import check_file, write_together
from rgop.errors import CertificateError, RgopError

_CODE, _DOCUMENT = "rgop/formulas/_generated.py", "docs/derivations.md"
_COQ, _SYMBOLIC = "derivations/formal/Formulas.v", "rgop/symbolic.py"


def main(arguments: Sequence[str] | None = None, root: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m derivations",
        description="Derive every result, then write the formulas, docs and certificates.",
    )
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and fail if a generated file differs"
    )
    parser.add_argument(
        "--no-certificates", action="store_true", help="neither issue nor check certificates/"
    )
    options = parser.parse_args(arguments)
    try:
        if not options.check:
            for name in (_CODE, _DOCUMENT, _COQ, _SYMBOLIC):
                check_file(root / name)
        files = _generate()
        problems = _check(root, files) if options.check else _write(root, files)
        if not problems and not options.no_certificates:
            problems = _certificates(root / "certificates", only_check=options.check)
    except ProofError as error:
        problems = [f"Not derived, so nothing was written. {error}"]
    except CertificateError as error:
        problems = [str(error)]
    except RgopError as error:
        print(error, file=sys.stderr)
        return 2
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def _generate() -> dict[str, str]:
    pages = derive_all()
    files = {_CODE: python_module(pages.values()), _DOCUMENT: markdown_document(pages)}
    files[_COQ] = library(definitions(pages.values()))
    files[_SYMBOLIC] = symbolic_module(pages.values())
    claims = sum(len(page.claims) for page in pages.values())
    print(f"Derived {claims} claims in {len(pages)} derivations.")
    return files


def _write(root: Path, files: dict[str, str]) -> list[str]:
    stale = [name for name, text in files.items() if read_or_empty(root / name) != text]
    write_together({root / name: files[name] for name in stale})
    for name in stale:
        print(f"Wrote {name}.")
    return []


def _check(root: Path, files: dict[str, str]) -> list[str]:
    problems = []
    for name, text in files.items():
        if (found := read_or_empty(root / name)) != text:
            old, new = found.splitlines(keepends=True), text.splitlines(keepends=True)
            diff = "".join(difflib.unified_diff(old, new, name, f"{name}, as derived"))
            problems.append(f"{diff}\n{name} is stale or was edited. Run: python -m derivations")
    return problems


def _certificates(folder: Path, *, only_check: bool) -> list[str]:
    # This loads the generated formulas, so it must wait until they are known to be current.
    from derivations import certificates

    if only_check:
        return certificates.check(folder)
    certificates.emit(folder=folder)
    return []
