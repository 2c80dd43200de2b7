"""The frozen certificates, and editing copies of them by dotted path."""

import copy
import json
from fractions import Fraction
from pathlib import Path
from unittest import mock

from rgop.certificate import checker

FOLDER = Path(__file__).with_name("frozen")
CASES = FOLDER.with_name("cases")
TEXTS = {path.stem: path.read_bytes() for path in sorted(FOLDER.glob("*.json"))}
KINDS = list(TEXTS)
MISSING = object()


def frozen(kind):
    return json.loads(TEXTS[kind])


def _steps(path):
    return [int(step) if step.lstrip("-").isdigit() else step for step in path.split(".")]


def get(document, path):
    for step in _steps(path):
        document = document[step]
    return document


def put(document, path, value):
    """Set a value, with fractions as text, or delete it if `value` is MISSING."""
    *parents, last = _steps(path)
    for step in parents:
        document = document[step]
    if value is MISSING:
        del document[last]
    else:
        document[last] = as_text(value)


def as_text(value):
    if isinstance(value, list):
        return [as_text(entry) for entry in value]
    return str(value) if isinstance(value, Fraction) else value


def exact(value):
    return [exact(entry) for entry in value] if isinstance(value, list) else Fraction(value)


def edited(document, changes):
    """A copy with each path set. A function is applied to every number under its path."""
    document = frozen(document) if isinstance(document, str) else copy.deepcopy(document)
    for path, change in changes.items():
        if callable(change):
            for place in numbers(document, path):
                put(document, place, change(Fraction(get(document, place))))
        else:
            put(document, path, change)
    return document


def places(document, path):
    """`path` and every path under it."""
    yield path
    value = get(document, path)
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(document, f"{path}.{key}")


def numbers(document, *paths):
    return [
        place
        for path in paths
        for place in places(document, path)
        if isinstance(get(document, place), str) and not place.endswith((".name", ".program"))
    ]


def mirror(path):
    """The entry across the diagonal if `path` is in a symmetric matrix, and otherwise itself."""
    *parents, row, column = path.split(".")
    if {"cov", "factor_cov", "shape", "M", "Z"} & set(parents):
        return ".".join([*parents, column, row])
    return path


def rejection(document):
    """Why the checker rejects a document or a file's bytes, or None if it accepts."""
    try:
        checker.check(checker.parse(document) if isinstance(document, bytes) else document)
    except checker.RejectedError as error:
        return str(error)
    return None


class _Probe(Fraction):
    """A zero that notes what it is required to be at most."""

    def __le__(self, limit):
        self.limit = limit
        return True


def most_promised(instance, name, claim, tilt):
    """The highest value that the checker accepts in a promise."""
    probe, number = _Probe(0), checker.number

    def probed(value, what):
        return probe if what == "value" else number(value, what)

    with mock.patch.object(checker, "number", probed):
        checker.promised(instance, name, claim, tilt)
    return probe.limit
