"""A small share of `python -m tests.benchmarks.soundness_alterations`."""

import collections

from rgop.certificate import checker
from tests.certificate.alterations import outcome
from tests.certificate.documents import KINDS, frozen

ORIGINALS = [frozen(kind) for kind in KINDS]


def test_every_accepted_alteration_is_true():
    counts = collections.Counter(outcome(seed, ORIGINALS) for seed in range(500))
    assert set(counts) == {"rejected", "confirmed"}
    assert counts["confirmed"] > 50


def test_the_alterations_expose_a_checker_that_skips_a_check(monkeypatch):
    monkeypatch.setattr(checker, "require_semidefinite", lambda *_: None)
    assert any(outcome(seed, ORIGINALS) == "lower is too high" for seed in range(500))
