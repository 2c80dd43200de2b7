"""The command behind `make formal`, which also proves the claims of any certificate."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from derivations.files import ROOT
from derivations.formal import claims, coq, library
from derivations.formal.claims import Instance
from derivations.formal.prover import Proof, prove
from derivations.proof.errors import ProofError
from rgop._base.files import check_file, write_atomically
from rgop.certificate import checker
from rgop.certificate.stored import documents_in
from rgop.errors import DataError

PROVED, FAILED, UNABLE = 0, 1, 2
SHIPPED = ROOT / "certificates"

_THE_PAGE = "the page around the certificate, whose text and figures may have been edited"


def main(arguments: Sequence[str] | None = None, folder: Path = library.FOLDER) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m derivations.formal",
        description="Have Coq prove the claims of certificates. With no file, check all the "
        "proofs afresh, and then the certificates that come with rgop.",
        epilog="The exit status is 0 if all that is reported as proved is so, 1 if a claim fails, "
        "and 2 if Coq is missing or runs out of time, or a file cannot be read or has no claim "
        "that Coq covers.",
    )
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="CERTIFICATE", help="a certificate, or a report"
    )
    parser.add_argument("--keep", type=Path, metavar="FILE.v", help="write the Coq file here")
    options = parser.parse_args(arguments)
    if options.keep and options.keep.suffix != ".v":
        parser.error("--keep takes a file whose name ends in .v")
    if not coq.is_installed():
        print(coq.GET_COQ, file=sys.stderr)
        return UNABLE
    try:
        if options.keep:
            check_file(options.keep)
        if options.files:
            return _prove_files(options.files, options.keep, folder)
        return _prove_everything(options.keep, folder)
    except ProofError as error:
        print(f"Not proved. {error}", file=sys.stderr)
        return FAILED
    except (DataError, TimeoutError) as error:
        print(error, file=sys.stderr)
        return UNABLE
    except OSError as error:
        print(f"Cannot use {error.filename}: {error.strerror}.", file=sys.stderr)
        return UNABLE


def _prove_files(paths: Sequence[Path], keep: Path | None, folder: Path) -> int:
    named, statuses = _read(paths)
    instances = [instance for _, instance in named]
    proof = Proof([[] for _ in instances], [], "")
    if any(instance.claims for instance in instances):
        with library.built(folder) as built:
            proof = prove(instances, built)
    for (name, instance), proved in zip(named, proof.proved, strict=True):
        _print_theorems(name, instance, proved)
        statuses.append(_status(instance, proved))
    if proof.source:
        _print_axioms(proof.axioms)
    _keep(proof, keep)
    return FAILED if FAILED in statuses else max(statuses)


def _prove_everything(keep: Path | None, folder: Path) -> int:
    _require_current(folder / "Formulas.v")
    named, statuses = _read(sorted(SHIPPED.glob("*.json")))
    with library.built(folder, afresh=True) as built, ThreadPoolExecutor() as pool:
        checking = pool.submit(library.check, built)
        proof = prove([instance for _, instance in named], built)
        theorems = checking.result()
    print("Coq proved these theorems of the statements in derivations/formal/:")
    print(*(f"  {name}" for name in theorems.theorems), sep="\n")
    whole = 0
    for (name, instance), proved in zip(named, proof.proved, strict=True):
        status = _status(instance, proved)
        whole += status == PROVED
        if status == FAILED:
            _print_theorems(name, instance, proved)
            statuses.append(FAILED)
    print(
        f"It proved what {SHIPPED.name}/README.md lists for {whole} of the {len(named)} "
        "certificates there."
    )
    _print_axioms(sorted({*theorems.axioms, *proof.axioms}))
    _keep(proof, keep)
    return FAILED if statuses else PROVED


def _read(paths: Sequence[Path]) -> tuple[list[tuple[str, Instance]], list[int]]:
    """Each certificate with its name, and an exit status for each file that is of no use."""
    named, statuses = [], []
    for path in paths:
        name = str(path) if str(path).isprintable() else ascii(str(path))
        try:
            documents, page_size = documents_in(checker.contents(path))
            found = list(map(claims.instance, documents))
        except OSError as error:
            print(f"Cannot read {name}: {error.strerror}.", file=sys.stderr)
            statuses.append(UNABLE)
        except checker.RejectedError as error:
            print(f"Not proved. {name} is not a valid certificate: {error}.", file=sys.stderr)
            statuses.append(FAILED)
        else:
            if not found:
                print(f"The page {name} carries no certificate.", file=sys.stderr)
                statuses.append(UNABLE)
            if page_size is not None:
                found = [replace(x, not_covered=[*x.not_covered, _THE_PAGE]) for x in found]
            for place, instance in enumerate(found, 1):
                named.append((f"{name}, certificate {place}" if len(found) > 1 else name, instance))
    return named, statuses


def _status(instance: Instance, proved: Sequence[str]) -> int:
    if not instance.claims:
        return UNABLE
    return PROVED if len(proved) == len(instance.claims) else FAILED


def _print_theorems(name: str, instance: Instance, proved: Sequence[str]) -> None:
    lines = [" ".join(claims.assumptions(instance.problem))] if instance.claims else []
    for claim in instance.claims:
        verdict = "PROVED" if claim.name in proved else "FAILED, so not proved"
        lines.append(f"{verdict} ({claim.name}): {claim.words}")
    if instance.claims and not proved:
        lines.append(
            "The problem is not shown to be well posed, or its fields contradict one another, so "
            "no other claim was tried. `rgop verify` names the fault."
        )
    lines += [f"NOT PROVED, as Coq does not cover it: {what}." for what in instance.not_covered]
    print(name, *map(_indented, lines), sep="\n")


def _print_axioms(axioms: Sequence[str]) -> None:
    print("The proofs use these axioms of Coq's standard library, and no others:")
    machine = [name for name in axioms if name.startswith(coq.MACHINE_INTEGERS)]
    print(*(f"  {name}" for name in axioms if name not in machine), sep="\n")
    if machine:
        listed = ", ".join(machine)
        print(_indented(f"For the machine integers that plans are computed with: {listed}"))


def _indented(paragraph: str) -> str:
    """Wrap and indent a paragraph, breaking only at spaces so that every number stays whole."""
    return textwrap.fill(
        paragraph,
        100,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _keep(proof: Proof, path: Path | None) -> None:
    if path and proof.source:
        write_atomically(path, proof.source)
        print(f"Wrote {path}.")
    elif path:
        print(f"Nothing is proved, so {path} is left as it was.", file=sys.stderr)


def _require_current(path: Path) -> None:
    # Deriving takes seconds, and no statement about a certificate holds a derived formula.
    from derivations.contents import derive_all
    from derivations.writers import coq as writer

    derived = writer.library(writer.definitions(derive_all().values()))
    if not path.is_file() or path.read_bytes() != derived.encode():
        raise ProofError(f"{path.name} is stale or was edited. Run: python -m derivations")
