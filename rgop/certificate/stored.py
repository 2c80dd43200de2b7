"""The `Certificate` class, and reading and writing certificates as JSON or inside a page."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from rgop._base.files import write_atomically
from rgop.certificate import checker
from rgop.certificate.verdict import Verdict, checked_verdict
from rgop.errors import CertificateError, DataError

_NUMBERS = re.compile("[-+./0-9e]+")
_PAGE = re.compile(rb"(?:\xef\xbb\xbf)?\s*<")
_OPENING = '<template class="rgop-certificate">'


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
        """The growth rate that is claimed to be out of reach.

        With `max_loss`, independent returns or a support it limits only rgop's method.
        """
        return Fraction(self._document["claim"]["upper"])

    def to_json(self) -> str:
        """The text that `save` writes, with one vector or matrix row to a line."""
        return _formatted(self._document, "\n") + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON. If that fails, an earlier file at `path` stays whole."""
        write_atomically(_checked_path(path, "save takes a path"), self.to_json())

    def __repr__(self) -> str:
        return f"<Certificate: {float(self.lower)!r}, width {float(self.upper - self.lower):.1e}>"


def _formatted(value: Any, start: str) -> str:
    """As JSON with an indent of 1, but for lists of numbers. `start` begins each line."""
    inner = f"{start} "
    if not value or not isinstance(value, dict | list | tuple):
        return json.dumps(value, allow_nan=False)
    if isinstance(value, dict):
        fields = (f"{json.dumps(key)}: {_formatted(part, inner)}" for key, part in value.items())
        return "{" + inner + f",{inner}".join(fields) + start + "}"
    if set(map(type, value)) == {str} and _NUMBERS.fullmatch("".join(value)):
        return '["' + '","'.join(value) + '"]'
    return "[" + inner + f",{inner}".join(_formatted(part, inner) for part in value) + start + "]"


def verified(document: Any) -> Verdict:
    """Run the checker. A rejection raises `CertificateError`."""
    with _as_rgop_errors():
        return checked_verdict(document)


def verdict_of(certificate: Certificate) -> Verdict:
    """The checker's verdict from when the certificate was issued, which spares a second check."""
    return certificate._verdict or verified(certificate._document)


def document_of(certificate: Certificate) -> Any:
    return certificate._document


def documents_of(source: object) -> tuple[list[Any], int | None]:
    """The parsed JSON of each certificate in `source`, and the size of `source` if it is a page."""
    if isinstance(source, Certificate):
        return [source._document], None
    if isinstance(source, Mapping):
        return [dict(source)], None
    path = _checked_path(source, "verify takes a path or a Certificate")
    with _as_rgop_errors():
        try:
            text = checker.contents(path)
        except OSError as error:
            raise DataError(f"Cannot read {path}: {error.strerror}.") from error
        found, page_size = documents_in(text)
        checker.require(
            bool(found),
            "this page carries none. A report has one if it shows a portfolio, and was not written "
            "with certificate=False (--no-report-certificate)",
        )
    return found, page_size


def documents_in(text: bytes) -> tuple[list[Any], int | None]:
    """`documents_of` for a file's contents. It raises the checker's `RejectedError`."""
    if not _PAGE.match(text):
        return [checker.parse(text)], None
    checker.require(len(text) <= checker.MOST_MEBIBYTES * 2**20, "the page is too large")
    pieces = text.split(_OPENING.encode())[1:]
    return [checker.parse(piece.partition(b"<")[0]) for piece in pieces], len(text)


def embedded(certificate: Certificate) -> str:
    """The certificate as an inert HTML element: JSON with no character that HTML would read."""
    text = certificate.to_json()
    for character in "<>&":
        text = text.replace(character, f"\\u{ord(character):04x}")
    return f"{_OPENING}\n{text}</template>"


@contextlib.contextmanager
def _as_rgop_errors() -> Iterator[None]:
    try:
        yield
    except checker.RejectedError as error:
        raise CertificateError(f"The certificate is rejected: {error}.") from None
    except MemoryError:
        raise DataError("There is not enough memory to check the certificate.") from None


def _checked_path(path: object, rule: str) -> str:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"{rule}, not {type(path).__name__}.")
    if "\0" in (text := os.fsdecode(path)):
        raise DataError(f"{rule}, and {text!r} holds a null character.")
    return text
