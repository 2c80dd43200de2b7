import re

from derivations.contents import derive_all
from derivations.proof.page import Page
from derivations.symbols import PARAMETERS, Sigma, epsilon, mu, s, weights
from derivations.writers.document import document
from derivations.writers.latex import latex


def test_a_page_shows_its_assumptions_claims_and_unchecked_steps():
    page = Page("Odds", "The odds\n    are positive.")
    page.given(PARAMETERS).positive("The odds", epsilon / (1 - epsilon))
    page.by_hand("A standard fact.")
    page.given(PARAMETERS).where(s > 0).negative("Minus s", -s)
    text = document({"odds": page})
    for line in [
        "1. [Odds](#odds)",
        "**Statement.** The odds are positive.",
        r"*Assuming* $`T \ge 1`$, $`0 \lt {\epsilon}`$, $`{\epsilon} \lt 1`$:",
        r"- The odds: $`\displaystyle \frac{{\epsilon}}{1 - {\epsilon}} \gt 0`$",
        "> **Not machine-checked.** A standard fact.",
        r"*Assuming also* $`s \gt 0`$:",
        r"**Side conditions discharged:** $`1 - {\epsilon} \ne 0`$.",
    ]:
        assert line in text.splitlines()


def test_matrix_words_keep_their_order():
    expected = r"{\Sigma} w {\mu}^\top - 2 {\Sigma}"
    assert latex(Sigma @ weights @ mu.T - Sigma * 2) == expected


def test_all_maths_is_balanced_ascii_without_macros_that_github_blocks():
    formulas = re.findall(r"\$`(.*?)`\$", document(derive_all()))
    assert len(formulas) > 300
    for formula in formulas:
        assert formula.isascii(), formula
        assert formula.count("{") == formula.count("}"), formula
        assert not re.search(r"[<>]|\\operatorname", formula), formula
