"""The types that each kind of claim takes and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derivations.formal.problem import Problem


@dataclass(frozen=True)
class Certificate:
    """The problem as read, with the `claim` and the `witness` as they are in the JSON."""

    problem: Problem
    claim: Mapping[str, Any]
    witness: Mapping[str, Any]


@dataclass(frozen=True)
class Claim:
    """The theorem `NAME p w ARGUMENTS`, where NAME is defined in the module `statements`.

    `module` defines the Boolean function `check_NAME p w ARGUMENTS HINT`, and proves
    `NAME_sound p w ARGUMENTS HINT : well_posed p w -> check_NAME ... = true -> NAME ...`.
    `hints` returns the texts to try as HINT, in turn. If it raises the checker's RejectedError, the
    claim fails. Arguments and hints must be written with `terms`.
    """

    name: str
    module: str
    arguments: Sequence[str]
    words: str
    hints: Callable[[], Sequence[str]]
    subject: str = "p w"
    statements: str = "CertificateStatements"


@dataclass(frozen=True)
class NotCovered:
    """A claim of the certificate that Coq has no check for."""

    what: str
