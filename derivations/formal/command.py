"""The command behind `make formal`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from derivations.contents import derive_all
from derivations.formal.check import FOLDER, GET_COQ, check, coq_is_installed
from derivations.proof.errors import ProofError
from derivations.writers.coq import definitions, library


def main(arguments: Sequence[str] | None = None, folder: Path = FOLDER) -> int:
    argparse.ArgumentParser(
        prog="python -m derivations.formal",
        description="Check the Coq proofs, and print the theorems and the axioms that they use.",
    ).parse_args(arguments)
    if not coq_is_installed():
        print(GET_COQ, file=sys.stderr)
        return 2
    try:
        _require_current(folder / "Formulas.v")
        proved = check(folder)
    except ProofError as error:
        print(f"Not proved. {error}", file=sys.stderr)
        return 1
    print("Coq proved these theorems of derivations/formal/Statements.v:")
    print(*(f"  {name}" for name in proved.theorems), sep="\n")
    print("They use these axioms of its standard library, and no others:")
    print(*(f"  {name}" for name in proved.axioms), sep="\n")
    return 0


def _require_current(path: Path) -> None:
    derived = library(definitions(derive_all().values()))
    if not path.is_file() or path.read_bytes() != derived.encode():
        raise ProofError(f"{path.name} is stale or was edited. Run: python -m derivations")
