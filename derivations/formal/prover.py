"""Writing instances into one Coq file, and having the kernel check their theorems."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from derivations.formal import coq
from derivations.formal.claim import Claim
from derivations.formal.claims import Instance
from derivations.formal.problem import definitions
from derivations.proof.errors import ProofError
from rgop.certificate import checker

# The hints that remain to be tried for each of an instance's claims, by name.
_Hints = dict[str, list[str]]


@dataclass(frozen=True)
class Proof:
    """`proved` has the names of each instance's theorems in `source`, which Coq accepted."""

    proved: list[list[str]]
    axioms: list[str]
    source: str


def prove(instances: Sequence[Instance], library: Path) -> Proof:
    """Prove what can be proved. Raises ProofError only if Coq itself breaks down."""
    hints = [_hints(instance) for instance in instances]
    try:
        return _proved(instances, [_first(each) for each in hints], library)
    except ProofError:
        return _proved(instances, _passing(instances, hints, library), library)


def passing_checks(instances: Sequence[Instance], library: Path) -> list[list[str]]:
    """The claims whose checks compute to true. This is a quick survey, and states no theorem."""
    return [list(each) for each in _passing(instances, list(map(_hints, instances)), library)]


def _hints(instance: Instance) -> _Hints:
    found: _Hints = {}
    for claim in instance.claims:
        try:
            found[claim.name] = list(dict.fromkeys(claim.hints()))
        except (checker.RejectedError, ZeroDivisionError):
            found[claim.name] = []
    return found


def _first(hints: _Hints) -> dict[str, str]:
    return {name: choices[0] for name, choices in hints.items() if choices}


def _passing(
    instances: Sequence[Instance], hints: Sequence[_Hints], library: Path
) -> list[dict[str, str]]:
    """The first hint with which each check is true. No claim passes unless `well_posed` does."""
    bodies = []
    for instance, choices in zip(instances, hints, strict=True):
        searches = [_search(claim, choices[claim.name]) for claim in instance.claims]
        # The other checks may take very long on parameters that are out of range.
        rest = "".join(f"{search} :: " for search in searches[1:])
        bodies.append(
            f"Eval vm_compute in match {searches[0]} with O => nil | k => k :: {rest}nil end.\n"
            if searches
            else "Eval vm_compute in @nil nat.\n"
        )
    answers = re.findall(r"=([^:=]*):\s*list nat", _compile(_file(instances, bodies), library))
    return [
        {
            claim.name: choices[claim.name][int(place) - 1]
            for claim, place in zip(instance.claims, re.findall(r"\d+", answer), strict=False)
            if int(place)
        }
        for instance, choices, answer in zip(instances, hints, answers, strict=True)
    ]


def _search(claim: Claim, hints: Sequence[str]) -> str:
    """A term for the place, from 1, of the first hint that passes, or 0."""
    check = f"{claim.module}.check_{claim.name} p w {' '.join(claim.arguments)}"
    tries = (f"if {check} {hint} then {place}%nat else " for place, hint in enumerate(hints, 1))
    return f"({''.join(tries)}0%nat)"


def _proved(
    instances: Sequence[Instance], hints: Sequence[Mapping[str, str]], library: Path
) -> Proof:
    bodies = [
        "".join(
            _theorem(claim, chosen[claim.name]) for claim in each.claims if claim.name in chosen
        )
        for each, chosen in zip(instances, hints, strict=True)
    ]
    names = [f"Certificate{k}.{name}_holds" for k, each in enumerate(hints, 1) for name in each]
    if not names:
        return Proof([[] for _ in instances], [], "")
    source = _file(instances, bodies)
    source += f"\nDefinition everything := ({', '.join(names)}).\nPrint Assumptions everything.\n"
    return Proof([list(each) for each in hints], coq.axioms(_compile(source, library)), source)


def _theorem(claim: Claim, hint: str) -> str:
    statement = " ".join([claim.name, claim.subject, *(f"{term}%Q" for term in claim.arguments)])
    premise = [] if claim.name == "well_posed" else ["well_posed_holds"]
    # Coq takes the arguments from the statement, which is faster than reading them again.
    holes = ["_"] * len(claim.arguments)
    proof = " ".join([f"{claim.module}.{claim.name}_sound p w", *holes, hint, *premise])
    return (
        f"\nTheorem {claim.name}_holds : {statement}.\n"
        f"Proof. refine ({proof} _). vm_cast_no_check (eq_refl true). Qed.\n"
    )


def _file(instances: Sequence[Instance], bodies: Sequence[str]) -> str:
    claims = [claim for instance in instances for claim in instance.claims]
    statements = dict.fromkeys(["CertificateStatements", *(claim.statements for claim in claims)])
    modules = dict.fromkeys(["Feasibility", *(claim.module for claim in claims)])
    # The checks are not imported, so they cannot give a word of a theorem another meaning.
    parts = [
        "(* Written by `python -m derivations.formal`. What each theorem says is defined in\n"
        "   derivations/formal/CertificateStatements.v. Its proof holds only hints. *)\n\n"
        "From Coq Require Import ZArith QArith List.\n"
        f"From RGOP Require {' '.join(modules)}.\n"
        f"From RGOP Require Import {' '.join(statements)}.\n"
        "Import ListNotations.\nOpen Scope Q_scope.\n"
    ]
    for k, (instance, body) in enumerate(zip(instances, bodies, strict=True), 1):
        numbers = definitions(instance.problem) if instance.claims else ""
        parts.append(f"Module Certificate{k}.\n{numbers}{body}End Certificate{k}.\n")
    return "\n".join(parts)


def _compile(source: str, library: Path) -> str:
    with tempfile.TemporaryDirectory() as temporary:
        Path(temporary, "Certificates.v").write_text(source, "utf-8")
        return coq.run(
            "coqc", "-q", "-noglob", "Certificates.v", library=library, folder=Path(temporary)
        )
