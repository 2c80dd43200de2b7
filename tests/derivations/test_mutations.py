"""Every flipped sign and every changed whole number in a derivation stops the run."""

import pytest

from derivations.contents import MODULES, derive_all
from tests.derivations.mutants import mutants

# Mutants that are still true, as the changed part and a piece of its line.
STILL_TRUE = {
    # A = 1 only adds a square to the form.
    "paper.hyperbolic_constraint": [("0", "With A = B = 0")],
    # The slope is positive under (A2) at any horizon.
    "paper.limiting_horizons": [("1", "a2_threshold.subs(T, 1)")],
    # m − 2 > θ is a narrower assumption.
    "extensions.concave_bound": [("1", "m - 1 > a2_threshold")],
    # m > 1 and x > 1 are narrower assumptions.
    "extensions.ruin": [("-1", "m > -1")],
    "extensions.logarithm_bound": [("-1", "x > -1")],
    # The saturated branch is even in D.
    "extensions.failure_probability": [("1 + distance", "saturated.subs(m, 1 + distance)")],
    # The noise −e has the moments of e.
    "extensions.independent_returns": [("mean + noise", "shifted =")],
    "extensions.ambiguous_primal": [("mean * one + e", "path =")],
    # b ≥ σ + ϱ√δ₁ is a narrower assumption.
    "extensions.chernoff_upper_bound": [("sigma - price * sqrt(delta1)", "dual.where(covariance")],
    # These change a part that is 0 or 1 in the instance, or that a projection removes.
    "paper.counterexamples": [
        ("2", "centre**2"),
        ("form - (event - beta)", "lam * support_form"),
        ("0", "cov_with_eta ="),
    ],
}


@pytest.mark.parametrize("module", MODULES)
def test_every_false_mutant_is_caught(module):
    # What a mutant imports is derived first, so that only the mutation can fail.
    derive_all()
    candidates = mutants(module)
    assert candidates, "the derivation has no sign or whole number to change"
    survivors = [mutant for mutant in candidates if mutant.survives()]
    expected = STILL_TRUE.get(module, [])
    assert len(survivors) == len(expected), survivors
    for mutant, (change, line) in zip(survivors, expected, strict=True):
        assert mutant.change == change
        assert line in mutant.line
