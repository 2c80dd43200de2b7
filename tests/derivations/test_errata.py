"""Every figure in docs/errata.md is one that a derivation assumes or computes."""

import json
import re

import pytest
import sympy

import rgop
from derivations.contents import derive_all
from derivations.files import ROOT
from derivations.proof.page import Claim, Prose
from derivations.writers.markdown import split_label

ERRATA = (ROOT / "docs/errata.md").read_text("utf-8")
_, *PARTS = re.split(r"^### (\d+)\. ", ERRATA, flags=re.MULTILINE)
ENTRIES = dict(zip(map(int, PARTS[::2]), PARTS[1::2], strict=True))
REFERENCE = re.compile(r"\((A?\d\d?)\)|(Lemma|Theorem|Table|Corollary|Section|Remark) [\d.]*\d")
FIGURE = re.compile(r"−?[0-9]+(?:/[0-9]+)?")

# The figures of each counterexample, in the order of its text. A name is that of an assumption or
# of a claim in the derivation, and "@1" takes its second value. A bare number is part of a formula.
FIGURES = {
    1: "μ; e; v₁; v₂; T; ε; ϱ; ϱ/(1 + ϱm); ϱ/(1 − ϱm)",
    2: "1; ∂K/∂m",
    3: "e; v₁; v₂; ε; T; ϱ_1; T@1; t@3; t@2; ϱ_1",
    4: "Λ; ν; δ; r₁; p; r₂; μ; E′[r₁, 1]; r₁",
    5: "Λ; μ; δ; q; q₀; β; -2; q₀; 0; 1",
    6: "T; τ₁; τ₂; τ₃; τ₄; τ₁ − τ₂",
    7: r"m; s; T; ε; \min; G",
    8: "a; d; 1; 1; 2; 1",
    9: "m; s; T; ε; ε@1; 2; b − b²/2; γ",
    10: r"1; 0; 1; 0; \mathrm{cov}(r₁, r₂); 0",
    11: r"m; s; T; ε; 1; θ; 1; s\sqrt{ε/(1 − ε)^T}",
    12: "w; β; 1; 0",
    13: r"m; s; T; ε; 1 − ε − \rho; The right side, as printed",
    14: "m; s; T; ε; G; G_s",
    15: r"m; s; T; ε; d − Δ; T \cdot ε/(2T)",
    16: "Λ; μ; δ; δ; Σ",
}


def computed(number):
    """The values of each name in this instance, in the order in which they first occur."""
    values, current = {}, None
    for entry in derive_all()["paper.counterexamples"].entries:
        if isinstance(entry, Prose) and (heading := re.match(r"\*\*(\d+)\.", entry.text)):
            current = int(heading[1])
        if isinstance(entry, Claim) and current == number:
            pairs = [(str(x.lhs), x.rhs) for x in entry.domain.assumptions if x.rel_op == "=="]
            result = entry.right if entry.relation == "=" else entry.left[-1]
            for name, value in [*pairs, (split_label(entry)[1] or entry.label, result)]:
                values.setdefault(name, {})[value] = None
    return {name: list(found) for name, found in values.items()}


def expected(number):
    values = computed(number)
    for key in FIGURES[number].split("; "):
        name, _, index = key.partition("@")
        yield values[name][int(index or 0)] if name in values else sympy.Integer(name)


def figures(text):
    flat = REFERENCE.sub("", " ".join(text.split()))
    return [sympy.Rational(x.replace("−", "-")) for x in FIGURE.findall(flat)]


def counterexample(entry):
    return re.search(r"\*\*Counterexample:\*\*(.*?)\n\n", entry, re.DOTALL)[1]


@pytest.mark.parametrize("number", ENTRIES)
def test_the_figures_of_a_counterexample_are_the_derived_ones(number):
    assert figures(counterexample(ENTRIES[number])) == list(expected(number))


@pytest.mark.parametrize(("number", "old", "new"), [(1, "945/97", "945/79"), (4, "−7/9", "7/9")])
def test_a_changed_figure_is_noticed(number, old, new):
    assert figures(counterexample(ENTRIES[number]).replace(old, new)) != list(expected(number))


def test_the_printed_and_the_right_forms_hold_formulas_and_no_figures():
    for entry in ENTRIES.values():
        forms = entry[entry.index("- **Printed") : entry.index("- **Counterexample")]
        assert set(figures(forms)) <= {0, 1, 2}, forms


def test_what_is_said_of_tables_one_and_two_is_what_they_print():
    tables = json.loads((ROOT / "rgop/experiments/reproduction/printed.json").read_text("utf-8"))
    markowitz, kelly = tables["table1"], tables["table2"]
    assert all(x < y for T in markowitz for x, y in zip(markowitz[T], kelly[T], strict=True))
    horizon, percent = re.search(r"At T = (\d+) and ε = (\d+)%", ENTRIES[1]).groups()
    column = tables["epsilons"].index(int(percent) / 100)
    pair = f"{markowitz[horizon][column]:.2f}, {kelly[horizon][column]:.2f}"
    assert f">>> rho, printed_kappa = {pair}\n" in ENTRIES[1]


def test_the_optimiser_finds_the_rise_in_risk_aversion_of_erratum_three():
    case = {name: float(values[0]) for name, values in computed(3).items() if values[0].is_Number}
    moments = rgop.Moments([case["e"], -case["e"]], [[case["v₁"], 0], [0, case["v₂"]]])
    short, long = (rgop.optimize(moments, horizon=T, epsilon=case["ε"]) for T in (1, 4))
    assert short.risk_aversion == pytest.approx(case["ϱ_1"])
    assert long.risk_aversion == pytest.approx(4 / (4 * long.weights[0] - 1))
    assert long.risk_aversion > short.risk_aversion + 0.5
