"""Running Coq's programs, and reading the axioms that they report."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from derivations.proof.errors import ProofError

GET_COQ = (
    "The proofs need Coq 8.16 and its library Bignums, which were not both found.\n"
    "On Debian 12, run: sudo apt-get install coq libcoq-bignums\n"
    "Elsewhere, install opam and run: opam install coq.8.16.1 coq-bignums"
)

# Named one by one, because the standard library also holds an axiom that proves everything.
CLASSICAL_AXIOMS = frozenset(
    {
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "Classical_Prop.classic",
        "Description.constructive_definite_description",
        "FunctionalExtensionality.functional_extensionality_dep",
    }
)
# The modules that declare the kernel's 63-bit integers, and the laws that they obey.
MACHINE_INTEGERS = ("PrimInt63.", "Uint63.")
MOST_MINUTES = 60
_LONGEST_MESSAGE = 2000


def is_installed() -> bool:
    if not all(map(shutil.which, ["coqc", "coqchk", "coqdep"])):
        return False
    with tempfile.TemporaryDirectory() as temporary:
        Path(temporary, "Probe.v").write_text("From Bignums Require BigZ.\n", "utf-8")
        # coqdep succeeds either way, but warns of a library that it does not find.
        found = subprocess.run(["coqdep", "Probe.v"], cwd=temporary, capture_output=True)
    return found.returncode == 0 and b"Bignums" not in found.stderr


def run(program: str, *arguments: str, library: Path, folder: Path | None = None) -> str:
    """The output of a program that runs in `folder` and finds `library` as RGOP."""
    try:
        finished = subprocess.run(
            [program, "-Q", str(library) if folder else ".", "RGOP", *arguments],
            cwd=folder or library,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=60 * MOST_MINUTES,
        )
    except subprocess.TimeoutExpired:
        raise TimeoutError(
            f"{program} was stopped after {MOST_MINUTES} minutes, with no verdict either way. To "
            f"wait longer, raise MOST_MINUTES in {__file__}."
        ) from None
    if finished.returncode:
        reason = finished.stderr.strip()[:_LONGEST_MESSAGE] or f"status {finished.returncode}"
        raise ProofError(f"{program} failed:\n{reason}")
    # coqchk writes its summary to the error stream, where the others write warnings.
    return finished.stdout + finished.stderr if program == "coqchk" else finished.stdout


def axioms(printed: str) -> list[str]:
    """The names that `Print Assumptions` printed. Raises ProofError on any but those above."""
    headings = ("Axioms:", "Closed under the global context")
    lines = printed.splitlines()
    if not set(lines) & set(headings):
        raise ProofError("Coq did not list the axioms.")
    used = {line.split()[0] for line in lines if line[:1].strip() and line not in headings}
    refuse(name for name in used - CLASSICAL_AXIOMS if not name.startswith(MACHINE_INTEGERS))
    return sorted(used)


def refuse(assumed: Iterable[str]) -> None:
    if names := ", ".join(sorted(assumed)):
        raise ProofError(f"These are assumed or admitted: {names}.")
