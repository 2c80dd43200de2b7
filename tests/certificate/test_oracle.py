"""The oracle is sharp: it refutes what is false by a hair, and its two searches agree."""

from fractions import Fraction

import pytest

from tests.certificate import oracle
from tests.certificate.documents import KINDS, edited, frozen
from tests.certificate.oracle_numbers import real

PROMISES = [(kind, name) for kind in KINDS for name in frozen(kind)["claim"].get("promises", ())]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.startswith("21-best")])
def test_the_search_finds_what_the_frontier_does(kind):
    given = frozen(kind)["problem"]
    plain = oracle.Problem({k: x for k, x in given.items() if k not in ("trading", "dependence")})
    assert abs(plain.best_by_search() - plain.best_on_frontier()) < 1e-55


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.startswith("21-best")])
def test_the_search_reaches_the_certified_optimum_without_its_weights(kind):
    document = frozen(kind)
    best, claim = oracle.Problem(document["problem"]).best(), document["claim"]
    assert (
        real(claim["lower"]) - oracle.TOLERANCE <= best <= real(claim["upper"]) + oracle.TOLERANCE
    )


@pytest.mark.parametrize(("kind", "name"), PROMISES)
def test_a_promise_a_little_higher_is_refuted(kind, name):
    higher = {f"claim.promises.{name}.value": lambda x: x * (1 + Fraction(1, 10**7))}
    assert oracle.refutation(edited(kind, higher)) == f"{name} is too high"
