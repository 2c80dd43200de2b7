"""Any bytes get a verdict or a rejection, and each limit lies where the manual says."""

import json
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

import rgop
from rgop.certificate import checker
from rgop.cli import main
from tests.certificate.documents import KINDS, TEXTS, edited, frozen, rejection
from tests.certificate.oversized import OVERSIZED

SPLINTERS = [
    *(bytes([byte]) for byte in b'{}[]",:\\-+./0159eE \n\0\xff'),
    *(b"null", b"true", b"NaN", b"1e999", b"\\ud800", b"\xef\xbb\xbf", b"9" * 5000, b"[" * 5000),
]


@pytest.mark.parametrize("name", OVERSIZED)
def test_a_file_past_a_limit_is_refused(name):
    reason, make = OVERSIZED[name]
    assert reason in rejection(make())


@pytest.mark.parametrize(
    ("limit", "kind", "needed"),
    [
        ("MOST_ASSETS", "21-best", 3),
        ("MOST_SUPPORT_ASSETS", "10-given", 2),
        ("MOST_FACTOR_ASSETS", "21-given-factors", 2),
        ("MOST_FACTORS", "21-given-factors", 2),
        ("MOST_KNOTS", "21-best-independent", 10),
        ("MOST_ROWS", "21-best", 1),
        ("MOST_HORIZON", "21-given", 60),
        ("MOST_ORDER", "5-given", 5),
        ("MOST_ORDER", "10-given", 3),
        ("MOST_NESTING", "21-given-ambiguity", 7),
        ("MOST_VALUES", "21-given", 54),
        ("MOST_DIGITS", "21-best-exact", 7),
        ("MOST_ORDER_TIMES_DIGITS", "21-best-exact", 14),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(limit, kind, needed, monkeypatch):
    monkeypatch.setattr(checker, limit, needed)
    assert rejection(TEXTS[kind]) is None
    monkeypatch.setattr(checker, limit, needed - 1)
    assert rejection(TEXTS[kind])


def test_the_denominator_of_max_loss_may_reach_its_limit(monkeypatch):
    monkeypatch.setattr(checker, "MOST_EXPONENT", 2)
    assert min(checker.curvature_bounds(Fraction(1, 99))) > 1
    with pytest.raises(checker.RejectedError, match="max_loss has too many digits"):
        checker.curvature_bounds.__wrapped__(Fraction(1, 100))


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[2] / "docs/certificates.md").read_text("utf-8")
    stated = re.findall(r"\| ([\d,]+) \| `(MOST_\w+)` \|", manual)
    limits = {name: value for name, value in vars(checker).items() if name.startswith("MOST_")}
    assert {name: int(value.replace(",", "")) for value, name in stated} == limits


def test_provenance_is_free_up_to_the_limit_on_nesting():
    provenance = {"deep": json.loads("[" * 14 + "]" * 14), "long": "9" * 4000 + "e400"}
    assert rejection(edited("21-given", {"provenance": provenance})) is None


def test_a_file_is_read_up_to_the_limit_on_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_MEBIBYTES", 1)
    path = tmp_path / "padded.json"
    path.write_bytes(TEXTS["21-given"].rjust(2**20))
    assert checker.read(path) == frozen("21-given")
    path.write_bytes(TEXTS["21-given"].ljust(2**20 + 1))
    with pytest.raises(checker.RejectedError, match="over 1 MiB"):
        checker.read(path)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["0"], 1),
        (["9", "name"], 1),
        (["-10"], 2),
        (["0.0"], 2),
        (["1/7"], 1),
        (["1/7", "2"], 2),
        (["1/7", "1/11", "1/13"], 4),
        (["1/7", "-99/7"], 3),
        (["19/2"], 2),
        (["99", "1e-3", "0.25"], 5),
    ],
)
def test_digits_are_counted_over_a_common_denominator(texts, expected):
    assert checker.digits(texts, "them", expected) == expected
    if expected > 1:
        with pytest.raises(checker.RejectedError, match=f"them need over {expected - 1} digits"):
            checker.digits(texts, "them", expected - 1)


@pytest.mark.parametrize(
    "text",
    [
        *(b"", b"null", b"1", b"[]", b"{}", b'"\xff"'),
        TEXTS["21-given"].decode().encode("utf-16"),
        TEXTS["21-given"].replace(b'"made-up moments"', b"NaN"),
    ],
    ids=lambda text: repr(text[-20:]),
)
def test_only_a_utf8_json_object_is_read(text):
    assert rejection(text)


def test_damaged_bytes_give_a_verdict_or_a_rejection():
    rng, outcomes = random.Random(0), set()
    for _ in range(3000):
        text = bytearray(TEXTS[rng.choice(KINDS)])
        for _ in range(rng.choice([1, 1, 2, 5])):
            start, other = rng.randrange(len(text)), rng.randrange(len(text))
            piece = rng.choice([b"", text[other : other + 30], *rng.sample(SPLINTERS, 4)])
            text[start : start + rng.choice([0, 1, 1, 8])] = piece
        outcomes.add(rejection(bytes(text)))
    assert None in outcomes
    assert len(outcomes) > 100


@pytest.mark.parametrize(
    "changes",
    [
        {"claim.lower": "-" + "9" * 3800, "claim.upper": "9" * 3800},
        {"problem.epsilon": "0.25" + "0" * 3900 + "1"},
    ],
    ids=["bounds", "epsilon"],
)
def test_the_longest_accepted_numbers_can_be_printed(changes, tmp_path, capsys):
    path = tmp_path / "long.json"
    loose = {"witness.dual.Z": [[["0"]], [["0.9604", "0.98"], ["0.98", "1"]]], "claim.upper": "1"}
    path.write_text(json.dumps(edited("21-given-mean-near-one", loose | changes)))
    assert checker.main([str(path)]) == main(["verify", str(path)]) == 0
    assert main(["verify", str(path), "--json"]) == 0
    assert len(repr(rgop.verify(path))) > 3800
    assert len(capsys.readouterr().out) > 7600


def test_the_largest_entry_of_a_table_counts_towards_the_digits():
    assert checker.digits([], "them", 9, [[([1, -999, 0], 1), ([], 1)]]) == 3


def test_a_row_that_is_read_is_limited_in_digits_and_one_that_is_computed_is_not(monkeypatch):
    monkeypatch.setattr(checker, "MOST_DIGITS", 2)
    assert checker.whole_rows([[(1, 9), (1, 11)]], "it") == [([11, 9], 99)]
    assert checker.whole([1, 1], [4, 25]) == ([25, 4], 100)
    assert checker.whole([], []) == ([], 1)
    with pytest.raises(checker.RejectedError, match="it need over 2 digits"):
        checker.whole_rows([[(1, 4), (1, 25)]], "it")


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("21-given", {"reading cov", "checking the covariance"}),
        (
            "21-given-independent-savings-factors-trading",
            {"reading loadings", "checking the covariance", "checking the upper bound"},
        ),
    ],
)
def test_each_long_loop_is_watched(kind, labels):
    seen = set()
    checker.check(frozen(kind), lambda steps, label: seen.add(label) or steps)
    assert seen == labels


def test_a_covariance_that_has_been_read_is_not_read_again(monkeypatch):
    document = frozen("21-given")
    cov = checker.covariance(document["problem"], checker.unwatched)
    monkeypatch.delattr(checker, "covariance")
    assert checker.check(document, cov=cov).horizon == 60
