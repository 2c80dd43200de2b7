"""Files past each of the checker's limits, most of them small."""

import json

from tests.certificate.costly import Recipe, built
from tests.certificate.documents import CASES, TEXTS, edited


def _file(kind, changes):
    return json.dumps(edited(kind, changes)).encode()


def _identity(size, corner="1"):
    return [[corner if i == j == 0 else str(int(i == j)) for j in range(size)] for i in range(size)]


def _support(size, corner):
    zeros = ["0"] * size
    model = {"center": zeros, "shape": _identity(size, corner)}
    changes = {f"problem.model.{key}": value for key, value in model.items()}
    return _file("10-given", {"problem.mean": zeros, "problem.cov": _identity(size), **changes})


def long_rows(count, width):
    """Each row of A has one denominator of nearly 4,000 digits."""
    recipe = Recipe(assets=width, factors=0, rows=count, long={"A": ("fraction", 4600, count)})
    return json.dumps(built(recipe), separators=(",", ":")).encode()


# name: (part of the reason for its rejection, a function that makes it)
OVERSIZED = {
    "values": ("over 12000000 values", lambda: b"[" + b"[]," * 6_000_000 + b"0]"),
    "brackets": ("not readable JSON", lambda: b"[" * 200_000),
    "nesting": (
        "nested more than 16",
        lambda: _file("21-given", {"provenance.deep": json.loads("[" * 15 + "]" * 15)}),
    ),
    "exponent": ("usable size", lambda: _file("21-given", {"claim.upper": "1e999999999"})),
    "digits": ("usable size", lambda: _file("21-given", {"claim.upper": "9" * 100_000})),
    "digits and exponent": (
        "over 4000 digits",
        lambda: _file("21-given", {"claim.upper": "9" * 4000 + "e400"}),
    ),
    "digits of an integer": (
        "not readable JSON",
        lambda: TEXTS["21-given"].replace(b'"horizon": 60', b'"horizon": ' + b"9" * 100_000),
    ),
    "common denominator": (
        "over 4000 digits",
        lambda: _file("21-given", {"claim.weights": [f"1/{10**99 + k}" for k in range(3000)]}),
    ),
    "digits of the problem": (
        "over 4000 digits",
        lambda: _file("21-given", {"problem.mean.0": "9" * 3990}),
    ),
    "digits of max_loss": (
        "max_loss has too many digits",
        lambda: _file("21-given", {"problem.max_loss": "1e-400"}),
    ),
    "horizon": ("horizon is not from", lambda: _file("21-given", {"problem.horizon": 10**18 + 1})),
    "assets": ("1 to 3000 assets", lambda: _file("21-given", {"problem.mean": ["0"] * 3001})),
    "rows": (
        "over 10000 rows",
        lambda: _file("21-best-T1", {"problem.constraints.A": [["0", "0"]] * 10_001}),
    ),
    "order": ("order is over 400", lambda: _file("5-given", {"problem.horizon": 10**18})),
    "digits at an order": (
        "over 150 digits",
        lambda: _file("16-given", {"problem.horizon": 399, "claim.upper": "1e150"}),
    ),
    "factors": (
        "over 1000 factors",
        lambda: _file("21-given-factors", {"problem.factors.factor_cov": [[]] * 1001}),
    ),
    "assets of a factor model": (
        "1 to 500000 assets",
        lambda: _file("21-given-factors", {"problem.mean": ["0"] * 500_001}),
    ),
    "digits of a loading": (
        "over 4000 digits",
        lambda: _file("21-given-factors", {"problem.factors.loadings.0.0": "9" * 3990}),
    ),
    "values times digits": ("values of A times their digits", lambda: long_rows(60, 1000)),
    "work": ("more arithmetic", lambda: (CASES / "slow_long_number.json").read_bytes()),
    "assets of a support": ("over 80 assets", lambda: _support(81, "1")),
    "digits of a shape": ("shape need over 66 digits", lambda: _support(60, "1e-66")),
}
