"""The certificate as users hold it: saving it, and verifying it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rgop._base.files import write_atomically
from rgop.certificate import checker
from rgop.errors import CertificateError, DataError

_LIST_OF_NUMBERS = re.compile(r'\[\n(?: *"[-+./0-9e]+",?\n)+ *\]')


class Certificate:
    """A problem, a claim about it and the witness for that claim; see `rgop.certify`."""

    __slots__ = ("__weakref__", "_document", "_verdict")

    def __init__(self, document: Mapping[str, Any], verdict: Verdict | None = None) -> None:
        self._document, self._verdict = document, verdict

    @property
    def lower(self) -> Fraction:
        """The growth rate that the weights are claimed to guarantee."""
        return Fraction(self._document["claim"]["lower"])

    @property
    def upper(self) -> Fraction:
        """The growth rate that is claimed to be out of reach."""
        return Fraction(self._document["claim"]["upper"])

    def to_json(self) -> str:
        """The text that `save` writes, with one vector or matrix row to a line."""
        text = json.dumps(self._document, indent=1, allow_nan=False)
        return _LIST_OF_NUMBERS.sub(lambda row: "".join(row[0].split()), text) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON. If that fails, an earlier file at `path` stays whole."""
        write_atomically(_checked_path(path, "save takes a path"), self.to_json())

    def __repr__(self) -> str:
        return f"<Certificate: {float(self.lower)!r}, width {float(self.upper - self.lower):.1e}>"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a verified certificate shows about the guaranteed growth rate.

    The weights guarantee at least `lower`, under the `assumptions`. If `constrained`, they are
    feasible and no feasible portfolio guarantees more than `upper`; otherwise these weights do
    not. `optimal` says that, besides, the `gap` is at most 1e-5 a period and 0.1% of final wealth
    (or at most 1e-12). With `max_loss`, `lower` is on real wealth. There, and under the model
    "ellipsoidal-support", the method is conservative, and `upper` bounds what it can show rather
    than the guarantee itself. With independent returns, each of the `promises` about the whole
    path holds with probability 1 − `epsilon` too.
    """

    lower: Fraction
    upper: Fraction
    optimal: bool
    constrained: bool
    horizon: int
    epsilon: Fraction
    model: str
    max_loss: Fraction | None
    dependence: str
    assumptions: tuple[str, ...]
    promises: tuple[str, ...]

    @property
    def gap(self) -> Fraction:
        """`upper` − `lower`, as a growth rate per period."""
        return self.upper - self.lower


def verify(certificate: str | os.PathLike[str] | Certificate | Mapping[str, Any]) -> Verdict:
    """Check a certificate in exact arithmetic: a file's path, a `Certificate` or parsed JSON.

    Raises `CertificateError`, with the reason, unless the witness establishes the claim.
    """
    try:
        return Verdict(**checker.check(document_of(certificate))._asdict())
    except checker.RejectedError as error:
        raise CertificateError(f"The certificate is rejected: {error}.") from None


def verdict_of(certificate: Certificate) -> Verdict:
    """What the checker found when the certificate was issued, which spares a second check."""
    return certificate._verdict or verify(certificate)


def document_of(certificate: object) -> Any:
    if isinstance(certificate, Certificate):
        return certificate._document
    if isinstance(certificate, Mapping):
        return dict(certificate)
    path = _checked_path(certificate, "verify takes a path or a Certificate")
    try:
        return checker.read(path)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error


def _checked_path(path: object, rule: str) -> str:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"{rule}, not {type(path).__name__}.")
    if "\0" in (text := os.fsdecode(path)):
        raise DataError(f"{rule}, and {text!r} holds a null character.")
    return text
