"""Alter valid certificates, and compare what Coq and the Python checker make of each.

Coq must pass all that Python accepts. It may pass a true claim whose witness Python rejects.

python -m tests.benchmarks.soundness_coq [--first SEED] [--count N]
"""

import argparse
import collections
import itertools
import sys

from derivations.formal import library
from tests.benchmarks.soundness_alterations import originals
from tests.certificate.alterations import altered
from tests.certificate.documents import rejection
from tests.derivations.formal.surveys import failures

BATCH = 100


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=3000)
    parser.add_argument("--accepted", action="store_true", help="skip those that Python rejects")
    args = parser.parse_args()
    documents = [each for each in originals() if "shape" not in each["problem"]["model"]]
    seeds, counts = iter(range(args.first, args.first + args.count)), collections.Counter()
    with library.built() as built:
        while batch := {seed: altered(seed, documents) for seed in itertools.islice(seeds, BATCH)}:
            accepted = {seed for seed, document in batch.items() if not rejection(document)}
            chosen = {seed: batch[seed] for seed in accepted} if args.accepted else batch
            for seed, failed in failures(chosen, built).items():
                counts[seed in accepted, not failed] += 1
                if failed and seed in accepted:
                    print(f"seed {seed} is accepted, but FAILS in Coq: {failed}", flush=True)
    for is_accepted, verb in ((True, "accepts"), (False, "rejects")):
        passed, failed = counts[is_accepted, True], counts[is_accepted, False]
        print(f"Python {verb} {passed + failed}: {passed} pass in Coq, and {failed} fail")
    return int(bool(counts[True, False]))


if __name__ == "__main__":
    sys.exit(main())
