import pytest
import sympy

from derivations.proof.errors import ProofError
from derivations.proof.page import Page
from derivations.symbols import m
from derivations.writers import symbolic


def test_a_long_formula_and_its_summary_are_wrapped_and_read_back():
    page, summary = Page("Title (ours)", "Statement"), " ".join(["A long summary"] * 12)
    page.given().export("f", (m,), summary, sum(m**power / power for power in range(1, 30)))
    source, module = symbolic.symbolic_module([page]), {}
    exec(source, module)
    assert max(map(len, source.splitlines())) <= 100
    assert module["f"] == page.entries[0].value.subs(m, module["mean"])
    assert module["describe"]("f").startswith(f"{summary}. This is ours")


def test_an_argument_without_a_meaning_is_refused(monkeypatch):
    page, x = Page("Title", "Statement"), sympy.Symbol("x")
    page.given().export("f", (x,), "Summary", x)
    monkeypatch.setitem(symbolic._NAMES, x, "stake")
    with pytest.raises(ProofError, match=r"stake of f has no meaning.*symbolic\.py"):
        symbolic.symbolic_module([page])
