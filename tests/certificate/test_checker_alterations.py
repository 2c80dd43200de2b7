"""A small share of `python -m tests.benchmarks.soundness_alterations`."""

import collections
from fractions import Fraction

import pytest

from tests.certificate.alterations import altered, outcome
from tests.certificate.documents import KINDS, frozen

ORIGINALS = [frozen(kind) for kind in KINDS]


def outcomes():
    return (outcome(altered(seed, ORIGINALS)) for seed in range(500))


def test_every_accepted_alteration_is_true():
    counts = collections.Counter(outcomes())
    assert set(counts) == {"rejected", "confirmed"}
    assert counts["confirmed"] > 50


@pytest.mark.parametrize(
    ("function", "wrong", "refutation"),
    [
        ("require_semidefinite", None, "lower is too high"),
        ("surprise", Fraction(1), "lower is too high"),
        ("exponential_ceiling", Fraction(-1), "upper is too low"),
        ("geometric_sum", Fraction(1), "withdrawal is too high"),
        ("Trading.drag", Fraction(0), "lower is too high"),
    ],
)
def test_the_alterations_expose_a_faulty_checker(function, wrong, refutation, monkeypatch):
    monkeypatch.setattr(f"rgop.certificate.checker.{function}", lambda *_: wrong)
    assert refutation in outcomes()
