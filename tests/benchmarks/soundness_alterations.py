"""Alter valid certificates, and have an independent oracle judge each one that is accepted.

python -m tests.benchmarks.soundness_alterations [--first SEED] [--count N]

An alteration changes the problem, the claim or the witness, by amounts from about 1 to 1e-50, or
adds a cost, a limit, a knot or a promise. The certificates have at most three weights. The oracle
compares guarantees, optima and promises to 1e-52, or to about 1e-15 with a support. Its searches
start from a grid, so they could miss a narrow peak.
"""

import argparse
import collections
import contextlib
import json
import sys
import warnings

import rgop
from rgop.certificate import checker
from tests.certificate import test_checker_plans as plans
from tests.certificate.alterations import altered, outcome
from tests.certificate.documents import KINDS, frozen
from tests.problems import hard_problem, random_problem

RANDOM_PROBLEMS = 24


def certified(moments, options):
    with contextlib.suppress(rgop.RgopError), warnings.catch_warnings(action="ignore"):
        yield json.loads(rgop.certify(rgop.optimize(moments, **options)).to_json())


def originals():
    """The frozen certificates, and those of seeded problems small enough for the oracle."""
    documents = [frozen(kind) for kind in KINDS]
    for seed in range(RANDOM_PROBLEMS):
        moments, options = random_problem(seed, sizes=(1, 2))
        documents += certified(moments, options)
        kinds = {"factors": seed % 3 != 0, "trading": seed % 3 != 1}
        moments, options = hard_problem(seed, sizes=(2,), **kinds)
        if seed % 2:
            options |= {"dependence": "independent", "max_loss": 0.3}
        elif seed % 4:
            options["dependence"] = rgop.Autocorrelation(min(2.5, options["horizon"]))
        documents += certified(moments, options)
    return documents


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=70_000)
    args = parser.parse_args()
    documents, counts, kinds = originals(), collections.Counter(), collections.Counter()
    for seed in range(args.first, args.first + args.count):
        found = outcome(document := altered(seed, documents))
        counts[found] += 1
        if found == "confirmed":
            problem = document["problem"]
            kinds.update(checker.present(problem, ["factors", "trading"]))
            kinds.update(
                [f"format {document['format']}", problem.get("dependence", {}).get("name")]
            )
        if found not in ("rejected", "confirmed"):
            print(f"seed {seed} is ACCEPTED, but {found}", flush=True)
    accepted = args.count - counts["rejected"]
    print(
        f"{args.count} alterations of {len(documents)} certificates: "
        f"{counts['rejected']} rejected, {accepted} accepted, {counts['confirmed']} confirmed"
    )
    print("confirmed:", ", ".join(f"{count} {kind}" for kind, count in kinds.items() if kind))
    seeds = range(args.first, args.first + args.count // 20)
    of_plans = collections.Counter(map(plans.outcome, seeds))
    print(f"{len(seeds)} alterations of plans:", dict(of_plans))
    return int(accepted != counts["confirmed"] or bool(of_plans.keys() - {"rejected", "confirmed"}))


if __name__ == "__main__":
    sys.exit(main())
