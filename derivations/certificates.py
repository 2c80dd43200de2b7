"""Issuing and checking the folder `certificates/`.

`python -m derivations.certificates --solver NAME` reissues all of it with one solver.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from derivations.certificate_recipes import Recipe, recipes
from derivations.files import ROOT, read_or_empty
from derivations.formal.claims import instance
from derivations.supported_formulas import digests
from rgop._base.files import check_folder, write_atomically
from rgop._base.notices import progress
from rgop.audit.findings import formula_rounding
from rgop.certificate import checker
from rgop.certificate.document import serialise
from rgop.errors import CertificateError, DataError, RgopError
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.constraints import Constraints
from rgop.solvers.conic import require_available

FOLDER = ROOT / "certificates"
INDEX = "README.md"

_SOLVER_FIELDS = {"name", "version", "status", "value"}
_PLACES = 12
_COLUMN_NAMES = {
    "lower_bound": "lower",
    "upper_bound": "upper",
    "cannot_guarantee_above": "upper",
    "meets_constraints": "weights",
    "lowest_wealth": "lowest wealth",
}
_REMEDY = "Run: python -m derivations"
_INTRODUCTION = """\
# Certificates

<!-- Written by `python -m derivations`. Do not edit. -->

Each file brackets the guaranteed growth rate of one instance. Check one in exact arithmetic:

```sh
rgop verify certificates/{first}
```

The witnesses of `program-*` and `remark-2-*` are a solver's own points, repaired; they owe nothing
to the closed form. The `optimize-*` and `evaluate-*` files come from `rgop.certify`. With a
support, the bracket is on the value of program (10), which is a lower bound on the guarantee.
The extensions to actual wealth, cash, autocorrelated or independent returns and plans are rgop's,
not the paper's.

{mosek} One command reissues them all, with MOSEK wherever a solver runs:

```sh
python -m derivations.certificates --solver mosek
```

`industries10` holds moments that rgop computed from the 10 Industry Portfolios of the Kenneth R.
French Data Library. The other moments are made up. The bounds below are rounded outwards.

A file's `provenance.formulas` lists the generated formulas that it supports, each with a digest of
its code. Those are the formulas in which an error of 1% changes the certified figures. A file is
reissued when one of them changes, and no other formula affects it.

`make formal` has [Coq prove](../docs/proofs.md#proving-a-certificate) the claims in the last
column, where "weights" means that the weights meet the constraints. Coq proves them of the
guarantee, and not of the value of a semidefinite program.

| file | supports | found by | status | lower | upper | width | proved in Coq |
|---|---|---|---|--:|--:|--:|---|
"""


def emit(solver: str | None = None, folder: Path = FOLDER) -> None:
    """Issue the certificates that are missing or invalid, or all of them if a solver is named."""
    if solver is not None:
        require_available(solver)
    check_folder(folder)
    check_folder(folder.parent)  # the new folder is built beside the old
    files = {}
    for recipe in progress(recipes(), "certificates"):
        name = f"{recipe.name}.json"
        text = read_or_empty(folder / name)
        if solver is not None or _why_invalid(recipe, text):
            text = recipe.issue(solver or "auto").to_json()
            if reason := _why_invalid(recipe, text):
                raise CertificateError(f"Nothing was written: the new {name} {reason}.")
        files[name] = text
    files[INDEX] = _index(files)
    if changed := {name for name, text in files.items() if read_or_empty(folder / name) != text}:
        _replace_folder(folder, files)
        print(f"Wrote {len(changed - {INDEX})} of {len(files) - 1} certificates to {folder.name}/.")


def check(folder: Path = FOLDER) -> list[str]:
    """The folder's missing, invalid and stale files, as messages. No conic solver runs."""
    files, problems = {}, []
    for recipe in recipes():
        name = f"{recipe.name}.json"
        files[name] = read_or_empty(folder / name)
        if reason := _why_invalid(recipe, files[name]):
            problems.append(f"{folder.name}/{name} {reason}. {_REMEDY}")
    if not problems and read_or_empty(folder / INDEX) != _index(files):
        problems.append(f"{folder.name}/{INDEX} is stale or was edited. {_REMEDY}")
    strays = sorted(path.name for path in folder.glob("*.json") if path.name not in files)
    return problems + [f"{folder.name}/{name} is not in the index. Move it." for name in strays]


def _why_invalid(recipe: Recipe, text: str) -> str | None:
    """Why `text` is not a valid and current certificate for the recipe, or None if it is."""
    if not text:
        return "is missing"
    try:
        document: Any = checker.parse(text.encode())
        verdict = checker.check(document)
    except checker.RejectedError as error:
        return f"is rejected: {error}"
    provenance = document["provenance"]
    formulas, current = provenance.get("formulas"), digests()
    if not isinstance(formulas, dict):
        return "does not list the formulas that it supports"
    if changed := [name for name, digest in formulas.items() if current.get(name) != digest]:
        return f"supports another version of {', '.join(changed)}"
    given = not isinstance(recipe.weights, Constraints)
    other_weights = given and _exact(document["claim"]["weights"]) != _exact(
        serialise(recipe.weights)
    )
    if document["problem"] != recipe.problem() or other_weights:
        return "is about another problem"
    solver = provenance.get("solver")
    names_solver = isinstance(solver, dict) and set(solver) == _SOLVER_FIELDS
    if provenance.get("claim") != recipe.claim or not names_solver:
        return "does not record its claim and its solver"
    if not isinstance(recipe.ambiguity, EllipsoidalSupport):
        held = recipe.portfolio()
        rounding = formula_rounding(held.growth_rate, held.mean, held.std)
        if not verdict.lower - rounding <= held.growth_rate <= verdict.upper + rounding:
            return f"has a bracket that excludes the library's {held.growth_rate!r}"
    return None


def _exact(numbers: Sequence[str]) -> list[Fraction]:
    return list(map(Fraction, numbers))


def _index(files: Mapping[str, str]) -> str:
    documents = {name: json.loads(text) for name, text in files.items()}
    by_mosek = sum(each["provenance"]["solver"]["name"] == "mosek" for each in documents.values())
    introduction = _INTRODUCTION.format(
        first=next(iter(files)),
        mosek=f"MOSEK made {by_mosek or 'none'} of these {len(files)} files.",
    )
    return introduction + "".join(_row(name, document) for name, document in documents.items())


def _row(name: str, document: Mapping[str, Any]) -> str:
    lower, upper = (Fraction(document["claim"][end]) for end in ("lower", "upper"))
    solver, covered = document["provenance"]["solver"], instance(document).claims[1:]
    cells = (
        f"[{name.removesuffix('.json')}]({name})",
        document["provenance"]["claim"],
        f"{solver['name']} {solver['version']}",
        str(solver["status"]),
        checker.decimal(lower, _PLACES, up=False),
        checker.decimal(upper, _PLACES, up=True),
        f"{float(upper - lower):.0e}",
        ", ".join(_COLUMN_NAMES.get(claim.name, claim.name) for claim in covered) or "nothing",
    )
    return f"| {' | '.join(cells)} |\n"


def _replace_folder(folder: Path, files: Mapping[str, str]) -> None:
    """Build the new folder beside the old, then swap them. Files never indexed are kept."""
    indexed = re.findall(r"\]\(([^/()]+\.json)\)", read_or_empty(folder / INDEX))
    try:
        with tempfile.TemporaryDirectory(prefix=".rgop-", dir=folder.parent) as workspace:
            draft, previous = Path(workspace, "draft"), Path(workspace, "previous")
            folder.mkdir(exist_ok=True)
            shutil.copytree(folder, draft, ignore=lambda *_: indexed)
            for name, text in files.items():
                write_atomically(draft / name, text)
            try:
                folder.rename(previous)
                draft.rename(folder)
            finally:
                if not folder.exists():
                    previous.rename(folder)
    except OSError as error:
        raise DataError(f"Cannot write {folder}: {error.strerror or error}.") from error


def main(arguments: Sequence[str] | None = None, folder: Path = FOLDER) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m derivations.certificates", description="Reissue every certificate."
    )
    parser.add_argument("--solver", default="auto", help="auto, mosek, clarabel or scs")
    try:
        emit(parser.parse_args(arguments).solver, folder)
    except RgopError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, CertificateError) else 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
