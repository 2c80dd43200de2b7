"""The checks in Coq pass true claims and fail false ones. `make formal` proves them sound."""

import re
from fractions import Fraction

import pytest

from derivations.formal import claims, prover, terms
from derivations.proof.errors import ProofError
from rgop.certificate import checker
from tests.certificate.alterations import altered
from tests.certificate.documents import (
    KINDS,
    edited,
    exact,
    frozen,
    get,
    most_promised,
    places,
    put,
    rejection,
)
from tests.certificate.forgeries import FORGERIES, plus
from tests.derivations.formal.surveys import failures

NUDGE = Fraction(1, 10**15)
IN_SCOPE = [kind for kind in KINDS if "shape" not in frozen(kind)["problem"]["model"]]
# `make formal` proves the shipped certificates, which have no factors and no trading.
NOT_SHIPPED = [kind for kind in IN_SCOPE if "factors" in kind or "trading" in kind]
# Their only false claim is one that the command reports as not proved.
OUT_OF_SCOPE = {
    "an indefinite shape",
    "a negative alpha",
    "a negative lambda",
    "a higher lower bound",
    "a tail outside the support",
    "a rest outside the support",
    "an upper bound for program 21 alone",
}


def test_every_forgery_in_scope_fails(built):
    forged = {name: forge() for name, (_, forge) in FORGERIES.items()}
    failed = failures(forged, built)
    assert {name for name in forged if not failed.get(name)} == OUT_OF_SCOPE
    assert all(claims.instance(forged[name]).not_covered for name in OUT_OF_SCOPE)
    assert [name for name in failed if failed[name] == ["layout"]] == ["a field of another model"]


def test_what_python_accepts_passes(built):
    originals = [frozen(kind) for kind in IN_SCOPE]
    changed = {seed: altered(seed, originals) for seed in range(80)}
    accepted = {seed: each for seed, each in changed.items() if not rejection(each)}
    assert len(accepted) >= 10
    failed = failures(accepted | {kind: frozen(kind) for kind in NOT_SHIPPED}, built)
    assert {name: names for name, names in failed.items() if names} == {}


def test_a_figure_moved_by_a_hair_fails(built):
    raised = {"claim.lower": plus(NUDGE)}
    both = raised | {"claim.upper": plus(-NUDGE)}
    cases = {
        "21-best": (both, ["lower_bound", "upper_bound"]),
        "21-best-ambiguity": (both, ["lower_bound", "upper_bound"]),
        "21-best-autocorrelated-factors-trading": (both, ["lower_bound", "upper_bound"]),
        "21-best-all-cash": (both, ["lower_bound", "upper_bound"]),
        "21-given-mean-near-one": (both, ["lower_bound", "cannot_guarantee_above"]),
        "21-given-ambiguity-mean-above-one": (both, ["lower_bound", "cannot_guarantee_above"]),
        "21-given-loss-cash": (raised, ["lower_bound"]),
        "21-given-independent": (raised, ["lower_bound"]),
    }
    moved = {kind: edited(kind, changes) for kind, (changes, _) in cases.items()}
    assert failures(moved, built) == {kind: failed for kind, (_, failed) in cases.items()}


def test_a_promise_passes_at_the_most_that_python_accepts_and_fails_a_hair_above(built):
    documents, expected = {}, {}
    for kind, name in {
        "21-given-independent-riskless-trading": "lowest_wealth",
        "21-given-independent-withdrawal": "withdrawal",
        "21-given-independent-savings-factors-trading": "savings",
    }.items():
        document = frozen(kind)
        problem, claim = checker.Problem(document["problem"]), document["claim"]
        instance = checker.Instance(problem, checker.PROGRAMS["21"], exact(claim["weights"]))
        tilt = document["witness"]["promises"][name]
        most = most_promised(instance, name, claim["promises"][name], tilt)
        for step, failed in ((0, []), (NUDGE, [name])):
            documents[name, step] = edited(kind, {f"claim.promises.{name}.value": most + step})
            expected[name, step] = failed
    assert failures(documents, built) == expected


def test_a_problem_too_large_for_coq_is_not_covered(monkeypatch):
    monkeypatch.setattr(claims, "MOST_ENTRIES", 3)
    for kind in ("21-given", "21-given-factors"):
        instance = claims.instance(frozen(kind))
        assert not instance.claims
        assert "3 entries" in instance.not_covered[0]


def test_singular_covariances_and_riskless_portfolios_pass_at_their_exact_rate(built):
    def hedged(cov, lower, upper):
        """Half in each of two assets that cancel, which returns 0.02 and so grows at 0.0198."""
        problem = {"problem.mean": ["0.01", "0.03"], "problem.cov": cov}
        claim = {"claim.weights": ["0.5", "0.5"], "claim.lower": lower, "claim.upper": upper}
        return edited("21-given", problem | claim)

    rate, hair = Fraction("0.0198"), Fraction(1, 10**40)
    singular, barely_indefinite = [["0.04", "-0.04"], ["-0.04", "0.04"]], Fraction("0.04") - hair
    documents = {
        "true": hedged(singular, rate - hair, rate),
        "no variance at all": hedged([["0", "0"], ["0", "0"]], rate - hair, rate),
        "false": hedged(singular, rate + hair, rate - hair),
        "indefinite": hedged([singular[0], ["-0.04", barely_indefinite]], "-9", "9"),
    }
    failed = failures(documents, built)
    assert failed.pop("indefinite")[0] == "well_posed"
    assert failed == {
        "true": [],
        "no variance at all": [],
        "false": ["lower_bound", "cannot_guarantee_above"],
    }


def test_the_kernel_refuses_a_theorem_whose_check_is_false(built, monkeypatch):
    instance = claims.instance(edited("21-given", {"claim.lower": plus(NUDGE)}))

    def everything_passes(_, hints, __):
        return [{name: choices[0] for name, choices in each.items()} for each in hints]

    monkeypatch.setattr(prover, "_passing", everything_passes)
    with pytest.raises(ProofError, match="check_lower_bound"):
        prover.prove([instance], built)


def written(document, monkeypatch):
    """The Coq files that would be compiled, both to survey the claims and to prove them."""
    sources = []

    def compile_nothing(source, _):
        sources.append(source)
        return "Closed under the global context" if "Theorem" in source else "= nil : list nat"

    monkeypatch.setattr(prover, "_compile", compile_nothing)
    instance = claims.instance(document)
    prover.prove([instance], None)
    prover.passing_checks([instance], None)
    return "".join(sources)


@pytest.mark.parametrize(
    "kind",
    [
        "21-best-trading-limits-cash",
        "21-best-ambiguity",
        "21-given-autocorrelated",
        "21-given-independent-savings-factors-trading",
    ],
)
def test_no_text_of_the_file_reaches_coq(kind, monkeypatch):
    document = frozen(kind)
    fields = [place for part in document for place in places(document, part)]
    still_read = 0
    for place in fields:
        value = get(document, place)
        for text in ("1. Axiom planted : False", {"planted": "1"}, ["planted"]):
            put(document, place, text)
            try:
                assert "planted" not in written(document, monkeypatch), place
                still_read += 1
            except checker.RejectedError:
                pass
        put(document, place, value)
    assert 0 < still_read < 3 * len(fields)


def test_a_number_is_written_from_its_value_and_not_from_its_text(monkeypatch):
    spelled = edited("21-given", {"problem.epsilon": "00020.00e-2"})
    plain = edited("21-given", {"problem.epsilon": "1/5"})
    assert written(spelled, monkeypatch) == written(plain, monkeypatch)


NUMBERS = [Fraction(text) for text in ("0", "-3", "0.05", "-2.5e-07", "-1/3", "1e400", "1/1024")]
NUMBERS += [Fraction(-(7**6000), 3**3000), Fraction(1, 10**4400)]


def test_coq_reads_each_number_as_it_is(built):
    numbers, writers = NUMBERS[:-2], (terms.rational, terms.hexadecimal, terms._with_exponent)
    everything = " ++ ".join(terms.listed(numbers, write) for write in writers)
    printed = prover._compile(
        "Require Import QArith List. Import ListNotations. Open Scope Q_scope.\n"
        f"Compute map (fun x => (Qnum x, QDen x)) ({everything}).",
        built,
    )
    read = [int(text) for text in re.findall(r"-?\d+", printed)]
    assert list(map(Fraction, read[::2], read[1::2])) == numbers * len(writers)


@pytest.mark.parametrize("value", NUMBERS[-2:], ids=["fraction", "decimal"])
def test_a_number_too_long_for_decimals_is_written_exactly(value):
    above, below = terms.rational(value).strip("()").split(" # ")
    assert Fraction(int(above, 16), int(below, 16)) == value
