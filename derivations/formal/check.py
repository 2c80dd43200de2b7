"""Have Coq check that Proofs.v proves each theorem of Statements.v, and from which axioms."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from derivations.proof.errors import ProofError

FOLDER = Path(__file__).parent
GET_COQ = (
    "The proofs need Coq 8.16, which was not found. On Debian 12, run: sudo apt-get install coq\n"
    "Elsewhere, install opam and run: opam install coq.8.16.1"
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
_NO_KERNEL_CHECK_IS_OFF = (
    "relying on type-in-type: <none>",
    "relying on unsafe (co)fixpoints: <none>",
    "whose positivity is assumed: <none>",
)


@dataclass(frozen=True)
class Proved:
    theorems: list[str]
    axioms: list[str]


def coq_is_installed() -> bool:
    return all(map(shutil.which, ["coqc", "coqchk", "coqdep"]))


def theorems(statements: str) -> list[str]:
    return re.findall(r"\bDefinition\s+([\w']+)\s*:\s*Prop\s*:=", statements)


def check(folder: Path = FOLDER) -> Proved:
    """Build the folder's Coq files afresh in a temporary one, or raise ProofError."""
    names = theorems((folder / "Statements.v").read_text("utf-8"))
    if not names:
        raise ProofError("Statements.v states no theorem.")
    files = sorted(path.name for path in folder.glob("*.v"))
    with tempfile.TemporaryDirectory() as temporary:
        build = Path(temporary)
        for name in files:
            shutil.copyfile(folder / name, build / name)
        for name in _run(build, "coqdep", "-sort", *files).split():
            _run(build, "coqc", "-q", name)
        axioms = _axioms_behind(names, build)
        _recheck([name.removesuffix(".v") for name in files], build)
    return Proved(names, axioms)


def _axioms_behind(names: list[str], build: Path) -> list[str]:
    # Nothing is imported, so no proof file can give a statement's name another meaning.
    proofs = ", ".join(f"(RGOP.Proofs.{name} : RGOP.Statements.{name})" for name in names)
    (build / "AsStated.v").write_text(
        "Require RGOP.Statements RGOP.Proofs.\n"
        f"Definition everything := ({proofs}).\n"
        "Print Assumptions everything.\n",
        "utf-8",
    )
    lines = _run(build, "coqc", "-q", "AsStated.v").splitlines()
    headings = ("Axioms:", "Closed under the global context")
    used = {line.split()[0] for line in lines if line[:1].strip() and line not in headings}
    _refuse(used - CLASSICAL_AXIOMS)
    return sorted(used)


def _recheck(modules: list[str], build: Path) -> None:
    """Coq's separate checker gives axioms their full names, and also sees the unused ones."""
    ours = (word for module in modules for word in ("-norec", f"RGOP.{module}"))
    summary = _run(build, "coqchk", "-silent", "-o", *ours)
    _refuse(set(re.findall(r"\bRGOP\.\S+", summary)))
    if not all(line in summary for line in _NO_KERNEL_CHECK_IS_OFF):
        raise ProofError(f"coqchk does not confirm that all of its checks were on:\n{summary}")


def _refuse(assumed: set[str]) -> None:
    if assumed:
        raise ProofError(f"These are assumed or admitted: {', '.join(sorted(assumed))}.")


def _run(build: Path, program: str, *arguments: str) -> str:
    finished = subprocess.run(
        [program, "-Q", ".", "RGOP", *arguments],
        cwd=build,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode:
        raise ProofError(f"{program} failed:\n{finished.stderr.strip()}")
    # coqchk writes its summary to the error stream, where the others write warnings.
    return finished.stdout + finished.stderr if program == "coqchk" else finished.stdout
