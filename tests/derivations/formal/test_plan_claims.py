"""Coq proves the plans that the Python checker accepts, up to the same probability, and no more."""

import contextlib
import json
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rgop
from derivations.formal import claims, command, plans
from derivations.formal.prover import passing_checks
from rgop.certificate import checker
from tests.certificate.documents import FOLDER, MISSING, edited, get, numbers
from tests.certificate.forgeries import plus, times
from tests.certificate.test_checker_plans import (
    CASH,
    CHANCE,
    FORGERIES,
    HAIR,
    IDLE,
    PLANS,
    SAVING,
    TURNING,
    WINDOWS,
    altered,
    checked_ruin,
)
from tests.problems import factor_model

NUDGE = Fraction(1, 10**15)


def forgeries():
    """False claims, figures just past what their witness shows, and damaged witnesses."""
    forged = {name: forge() for name, (_, forge) in FORGERIES.items()}
    forged |= {name: edited(plan, {CHANCE: plus(HAIR)}) for name, plan in PLANS.items()}
    changes = {
        "amount": (SAVING, {"claim.plan.amount": times(1 + NUDGE)}),
        "spending": (TURNING, {"claim.plan.spending.-1": times(1 + NUDGE)}),
        "start": (TURNING, {"claim.plan.start": times(1 - NUDGE)}),
        "flows": (SAVING, {"claim.plan.flows.0": times(1 - NUDGE)}),
        "loss limit": (SAVING, {"problem.max_loss": plus(NUDGE)}),
        "variance": (SAVING, {"problem.cov": times(1 + NUDGE)}),
        "mean": (SAVING, {"problem.mean": times(Fraction(99, 100))}),
        "delta1": (TURNING, {"problem.model.delta1": times(Fraction(101, 100))}),
        "delta2": (TURNING, {"problem.model.delta2": times(1 + NUDGE)}),
        "no independence": (SAVING, {"problem.dependence.name": "uncorrelated"}),
        "a window left out": (TURNING, {WINDOWS: get(TURNING, WINDOWS)[:-1]}),
        "a window that starts late": (SAVING, {f"{WINDOWS}.0.first": 5}),
        "a window that ends early": (SAVING, {f"{WINDOWS}.0.last": 6}),
        "a window past the horizon": (SAVING, {f"{WINDOWS}.0.last": 10**18}),
        "a threshold of 1": (SAVING, {f"{WINDOWS}.0.threshold": "1"}),
        "negative scales": (SAVING, {f"{WINDOWS}.0.shares.scales": times(-1)}),
        "too few scales": (SAVING, {"witness.plan.balances.scales": ["1"]}),
        "no witness": (SAVING, {"witness.plan": MISSING}),
    }
    return forged | {name: edited(*change) for name, change in changes.items()}


def alterations():
    """Altered plans that claim the highest probability that the Python checker accepts."""
    accepted = {}
    for seed in range(30):
        with contextlib.suppress(checker.RejectedError):
            if (ruin := checked_ruin(document := altered(seed))) < 1:
                accepted[seed] = edited(document, {CHANCE: 1 - ruin})
    return accepted


def pension():
    result = rgop.plan(
        rgop.Moments.from_factors(*factor_model(3, 1)),
        horizon=12,
        max_loss=0.3,
        start=100,
        flows=[5] * 4 + [0] * 3 + [2] * 5,
        spending=[0] * 4 + [1] * 8,
        inflation=0.01,
        cash_rate=0.001,
        weights=np.full(4, 0.25),
        holdings=[1, 0, 0, 0],
        cost=0.01,
    )
    return json.loads(rgop.certify(result).to_json())


@pytest.fixture(scope="module")
def passes(built):
    """Whether each plan passes, by group and name. One run of Coq checks the plans alone."""
    issued, accepted = pension(), alterations()
    groups = {
        "forged": forgeries(),
        "altered": accepted,
        "above": {seed: edited(each, {CHANCE: plus(HAIR)}) for seed, each in accepted.items()},
        "edge": {
            "an empty account": edited(IDLE, {"claim.plan.start": "0"}),
            "a low threshold": edited(CASH, {f"{WINDOWS}.0.threshold": 1 + HAIR}),
        },
        "pension": {
            "as issued": issued,
            "more": edited(issued, {"claim.plan.amount": times(Fraction(1001, 1000))}),
        },
    }
    instances = [
        replace(each, claims=[x for x in each.claims if x.name in ("well_posed", "plan")])
        for documents in groups.values()
        for each in map(claims.instance, documents.values())
    ]
    passed = passing_checks(instances, built)
    assert all("well_posed" in names for names in passed)
    answers = ("plan" in names for names in passed)
    return {group: {name: next(answers) for name in names} for group, names in groups.items()}


def test_every_forgery_fails(passes):
    assert [name for name, has_passed in passes["forged"].items() if has_passed] == []


def test_an_altered_plan_passes_at_the_most_that_python_accepts_and_not_above(passes):
    assert len(passes["altered"]) >= 10
    assert all(passes["altered"].values())
    assert not any(passes["above"].values())


def test_the_edge_of_each_condition_passes(passes):
    assert all(passes["edge"].values())


def test_a_pension_with_factors_cash_and_costs_passes_at_its_amount(passes):
    assert passes["pension"] == {"as issued": True, "more": False}


def test_the_command_proves_the_frozen_plans_as_they_are(built, tmp_path, capsys):
    files = [str(path) for path in sorted((FOLDER / "plans").glob("*.json"))]
    assert command.main([*files, "--keep", str(tmp_path / "Kept.v")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.count(" PROVED (plan): An account starts with") == len(PLANS)
    assert "Uint63.mul_spec" in printed
    [risk] = re.findall(r"pays 4 times [^.]*\. [^.]* at most (0\.10\d+) that it ever", printed)
    assert Fraction(risk) == 1 - Fraction(get(TURNING, CHANCE))
    assert (
        "Theorem plan_holds : plan p w 10%Q [1; (-7); 6; 5; 0; 1.25; 0]%Q "
        f"[0; 0; 0; 0; 1; 0.25; 1]%Q 4%Q {get(TURNING, CHANCE)}%Q."
    ) in (tmp_path / "Kept.v").read_text("utf-8")


@pytest.mark.parametrize("version", [2, 3])
def test_a_plan_is_never_passed_over(version):
    document = edited(SAVING, {"format": 2} if version == 2 else {"claim.plan": MISSING})
    with pytest.raises(checker.RejectedError, match="must have exactly the fields"):
        claims.instance(document)


def test_a_plan_that_is_too_long_is_named_as_not_covered(monkeypatch):
    monkeypatch.setattr(plans, "MOST_PERIODS", get(SAVING, "problem.horizon") - 1)
    instance = claims.instance(SAVING)
    assert "plan" not in [claim.name for claim in instance.claims]
    assert instance.not_covered[-1].startswith("the plan, since it has over")


def test_no_text_of_a_plan_reaches_coq():
    fields = [*numbers(SAVING, "claim.plan", "witness.plan")]
    for field in [*fields, f"{WINDOWS}.0.first", f"{WINDOWS}.0.last"]:
        with pytest.raises(checker.RejectedError):
            claims.instance(edited(SAVING, {field: "1). Axiom a : False. (*"})).claims[-1].hints()
