"""Every way to make one field of a frozen certificate malformed."""

from tests.certificate.documents import MISSING, edited, frozen, get, places

_OF_EACH_TYPE = [None, True, 0, 1.0, "1", [], {}]
_NULLABLE = ("problem.max_loss", "problem.cash_rate", "problem.constraints")


def malformed(kind):
    """Pairs of a description and a document. Only the last entry of a list is tampered with."""
    document = frozen(kind)
    yield "an extra part", {**document, "extra": "1"}
    yield from malformed_copies(document, document)


def malformed_copies(document, parts):
    for part in parts:
        for path in [part] if part == "provenance" else places(document, part):
            if _only_last_entries(document, path):
                for value in _wrong_values(path, get(document, path)):
                    yield f"{path} = {value!r}", edited(document, {path: value})


def _only_last_entries(document, path):
    steps = path.split(".")
    return all(
        int(step) == len(get(document, ".".join(steps[:i]))) - 1
        for i, step in enumerate(steps)
        if step.isdigit()
    )


def _wrong_values(path, value):
    yield MISSING
    for other in _OF_EACH_TYPE:
        if type(other) is not type(value) and not (path in _NULLABLE and other in (None, "1")):
            yield other
    if isinstance(value, str):
        yield from ("", f"{value} ", [value])
    if isinstance(value, list):
        yield [*value, value[-1] if value else "0"]
        yield dict.fromkeys(map(str, value))
    if isinstance(value, dict) and path != "provenance":
        yield {**value, "extra": "1"}
        yield list(value)
