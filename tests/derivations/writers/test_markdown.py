"""The generated page can be audited by itself, on GitHub and on the site."""

import re

import pytest
import sympy

from derivations.contents import derive_all
from derivations.proof.page import Claim, Page, Prose
from derivations.symbols import PARAMETERS, Sigma, epsilon, m, mu, s, weights
from derivations.writers.latex import latex
from derivations.writers.markdown import claim_line, markdown_document, split_label

FOLDED = re.compile(r'<details markdown="1">\n<summary>[^\n]+</summary>\n\n.+?\n\n</details>', re.S)
MATHS = re.compile(r"\$\$\n(.+)\n\$\$|\$([^$\n]+)\$")
INFERENCE = re.compile(
    r"\b(so(?! that| far)|therefore|hence|thus|because|suffices?|implies|equivalent|it follows"
    r"|by (Proposition|Theorem|Lemma|Corollary|induction|weak duality))\b",
    re.IGNORECASE,
)


@pytest.fixture(scope="module")
def text():
    return markdown_document(derive_all())


def claims():
    return [x for page in derive_all().values() for x in page.entries if isinstance(x, Claim)]


def formulas(text):
    return [display or inline for display, inline in MATHS.findall(text)]


def has_two_sides(line):
    maths = re.sub(r"\\displaystyle|[{}]", "", " ".join(formulas(line)))
    sides = [side.replace(" ", "") for side in re.split(r"=|\\[gl][et]\b", maths)]
    return len(set(sides)) > 1 and all(sides) and not re.fullmatch(r"-?\d+", sides[0])


def test_a_page_shows_its_problem_assumptions_claims_and_steps_by_hand():
    page = Page("Odds", "The odds\n    are positive.", problem="Take\n\n$$ε/(1 − ε)$$")
    page.given(PARAMETERS).positive("The odds: $o$", epsilon / (1 - epsilon))
    page.by_hand("A standard fact on R_T.")
    page.given().solve("The mean", m - 2 * s, m)
    page.given().where(s > 0).routine.negative("Minus s", -s)
    text = markdown_document({"odds": page})
    for line in [
        "1. [Odds](#odds)",
        "**Problem.** Take",
        r"{\varepsilon}/(1 - {\varepsilon})",
        "**Result.** The odds are positive.",
        r"*Assuming* $T \ge 1$, $0 \lt {\varepsilon} \lt 1$:",
        r"- The odds: $\displaystyle o = \frac{{\varepsilon}}{1 - {\varepsilon}} \gt 0$",
        "> **By hand.** A standard fact on R<sub>T</sub>.",
        "- The mean: $m - 2 s$ is zero exactly when $m = 2 s$",
    ]:
        assert line in FOLDED.sub("", text).splitlines()
    routine, appendix = FOLDED.findall(text)
    assert "*Assuming* $s \\gt 0$:\n\n- Minus s: $- s \\lt 0$" in routine
    assert r"$1 - {\varepsilon} \ne 0$" in appendix


def test_long_working_is_folded_and_not_lost():
    page = Page("Title", "Statement")
    page.given().equal("$f$", sympy.expand((m + s) ** 12), (m + s) ** 12)
    text = markdown_document({"long": page})
    assert r"- $f = \left(m + s\right)^{12}$" in FOLDED.sub("", text)
    assert "924" not in FOLDED.sub("", text)
    assert "924" in text


def test_matrix_words_keep_their_order():
    expected = r"{\Sigma} w {\mu}^{\top} - 2 {\Sigma}"
    assert latex(Sigma @ weights @ mu.T - Sigma * 2) == expected


def test_every_section_has_a_problem_a_result_and_marked_steps():
    for name, page in derive_all().items():
        assert page.problem, name
        assert page.statement, name
        assert any(isinstance(x, Prose) and x.unchecked for x in page.entries), name


def test_no_inference_hides_in_unmarked_prose_or_in_a_label():
    entries = [entry for page in derive_all().values() for entry in page.entries]
    texts = [x.text for x in entries if isinstance(x, Prose) and not x.unchecked]
    texts += [split_label(claim)[0] for claim in claims()]
    assert [text for text in texts if INFERENCE.search(" ".join(text.split()))] == []


def test_every_claim_is_on_the_page_with_two_different_sides(text):
    lines = [claim_line(claim, working=claim.routine) for claim in claims()]
    assert set(lines) <= set(text.splitlines())
    assert [line for line in lines if not has_two_sides(line)] == []


@pytest.mark.parametrize("line", ["- The split: $X$", r"- Dual: $0 \ge 0$", "- True.", "- $x = x$"])
def test_a_line_without_two_sides_is_noticed(line):
    assert not has_two_sides(line)


def test_every_list_of_claims_stands_under_its_own_assumptions(text):
    blocks = text.split("\n\n")
    before = [blocks[i - 1] for i, block in enumerate(blocks) if block.startswith("- ")]
    assert len(before) > 200
    assert all(re.fullmatch(r"\*Assuming\* \$.*\$:|\*For all values:\*", x) for x in before)


def test_every_number_that_the_page_uses_is_stated_on_it(text):
    stated = set(re.findall(r"\\text\{\((\d+)[a-i]?\)\}", text))
    prose = re.sub(r"\]\([^)]*\)", "", MATHS.sub("", text))
    assert {"16", "17", "24", "32"} <= set(re.findall(r"[ \[]\((\d+)[a-i]?\)", prose)) <= stated


def test_routine_checks_are_folded(text):
    assert text.count("<details") == text.count("</details>") == len(FOLDED.findall(text))
    for routine in ("Dual feasibility", "Side conditions", "Generated code"):
        assert routine in text
        assert routine not in FOLDED.sub("", text)


def test_markdown_leaves_all_the_mathematics_as_it_is(text):
    assert len(formulas(text)) > 1000
    assert "$" not in MATHS.sub("", text)
    # Both renderers need a space or punctuation around an inline formula, and none just inside.
    for match in MATHS.finditer(text):
        assert re.fullmatch(r"\s[\s,.:]", text[match.start() - 1] + text[match.end()]), match[0]
    for formula in formulas(text):
        assert formula.isascii(), formula
        assert formula == formula.strip()
        assert not re.search(r"[<>*`]|\\[^a-zA-Z]|\S_|_\S|\]\(|\\operatorname", formula), formula
        for opening, closing in [("{", "}"), (r"\left", r"\right"), (r"\begin", r"\end")]:
            assert formula.count(opening) == formula.count(closing), formula
