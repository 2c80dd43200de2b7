import pytest
import sympy

from derivations.proof.errors import ProofError
from derivations.proof.matrices import symmetric
from derivations.proof.page import Page

x, y, n = sympy.symbols("x y n")
A, B = symmetric("A", n), symmetric("B", n)


@pytest.fixture
def given():
    return Page("Title", "Statement").given().where(x >= 0)


@pytest.mark.parametrize(
    "claim",
    [
        lambda given: given.equal("Label", x, y),
        lambda given: given.vanish("Label", [0, x]),
        lambda given: given.same("Label", A @ B, B @ A),
        lambda given: given.same("Label", A, A + B),
        lambda given: given.same("Label", A, symmetric("A", x)),
        lambda given: given.positive("Label", x),
        lambda given: given.negative("Label", -x),
        lambda given: given.nonnegative("Label", x - 1),
        lambda given: given.nonpositive("Label", 1 - x),
        lambda given: given.positive("Label", y, form=y**2 + 1),
        lambda given: given.solve("Label", x * y - 1, y),
        lambda given: given.solve("Label", y**2 + y - 1, y),
        lambda given: given.roots("Label", y**2 + x + 1, y),
        lambda given: given.roots("Label", y**3 + y**2 - 1, y),
        lambda given: given.roots("Label", 1 - y**2, y),
        lambda given: given.export("Label", [x], "Summary", x + 1, y - 1, {y: x}),
        lambda given: given.export("Label", [x], "Summary", x, 1 / y, {y: 1 / x}),
        lambda given: given.export("Label", [x], "Summary", x, y * x, {y: sympy.S.One, n: 1 / x}),
        lambda given: given.export("Label", [x], "Summary", -x, y**2, {y: sympy.sqrt(-x)}),
        lambda given: given.vanish("Label", []),
        lambda given: given.solve("Label", x + 1, x),
        lambda given: given.where(sympy.Eq(y, 0)).roots("Label", y**3 + y**2 - 1, y),
    ],
)
def test_a_false_claim_names_itself_and_is_not_recorded(given, claim):
    with pytest.raises(ProofError, match=r"^Title: Label\."):
        claim(given)
    assert given.page.entries == []


def test_solutions_are_returned_and_their_side_conditions_recorded(given):
    assert given.solve("Linear", (x + 1) * y - 2, y) == 2 / (x + 1)
    assert given.roots("Quadratic", y**2 - x, y) == (-sympy.sqrt(x), sympy.sqrt(x))
    assert given.page.side_conditions == {sympy.Ne(x + 1, 0), x >= 0}
    assert [entry.label for entry in given.page.entries] == ["Linear", "Quadratic"]
