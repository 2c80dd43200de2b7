import pytest
from sympy import Symbol, sqrt

from derivations.proof.errors import ProofError
from derivations.proof.page import Page
from derivations.symbols import A1, T, epsilon, m, s
from derivations.writers import python


def formula(value):
    page = Page("Title", "Statement")
    page.given(A1).export("f", (m, s, T, epsilon), "Summary", value)
    return page.entries[0]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (T - 1, "horizon - 1"),
        (s * epsilon - m + 1, "1 - mean + std * epsilon"),
        (-m - s, "-mean - std"),
        (-2 * m / (3 * s**2), "-2 * mean / (3 * std**2)"),
        (1 / sqrt(T * epsilon), "1 / (horizon * epsilon)**0.5"),
        (m - (s - T) * m, "mean - mean * (std - horizon)"),
    ],
)
def test_formulas_are_written_as_plain_arithmetic(value, text):
    assert python.python_function(formula(value)).endswith(f"    return {text}\n")


def test_code_that_is_not_its_formula_is_refused():
    difference = formula(m - s)
    source = python.python_function(difference).replace("mean - std", "mean + std")
    with pytest.raises(ProofError, match="The code of f is not its formula"):
        python.check_round_trip(source, difference)


def test_every_function_is_read_back(monkeypatch):
    monkeypatch.setattr(python, "_python", lambda value, names: "mean")
    with pytest.raises(ProofError):
        python.python_function(formula(m - s))


def test_a_long_formula_is_wrapped():
    source = python.python_function(formula(sum(m**power / power for power in range(1, 30))))
    assert max(map(len, source.splitlines())) <= 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((m, Symbol("x")), "argument x of f has no name.*symbols.py"), ((m,), "x, which is not an")],
)
def test_a_symbol_that_the_code_cannot_name_is_refused(arguments, message):
    page = Page("Title", "Statement")
    page.given().export("f", arguments, "Summary", m * Symbol("x"))
    with pytest.raises(ProofError, match=message):
        python.python_function(page.entries[0])


def test_two_formulas_cannot_share_a_name():
    with pytest.raises(ProofError, match="2 formulas are named f"):
        python.python_module([Page("Title", "Statement", [formula(m), formula(s)])])
