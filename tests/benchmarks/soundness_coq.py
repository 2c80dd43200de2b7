"""Alter valid certificates, and compare what Coq and the Python checker make of each.

Coq must pass all that Python accepts. It may pass a true claim whose witness Python rejects, and
then the oracle must confirm the claim. That is asked without a loss limit, where Coq covers it all.

python -m tests.benchmarks.soundness_coq [--first SEED] [--count N]
"""

import argparse
import collections
import itertools
import sys

from derivations.formal import library
from tests.benchmarks.soundness_alterations import originals
from tests.certificate import oracle
from tests.certificate.alterations import altered
from tests.certificate.documents import rejection
from tests.derivations.formal.surveys import failures

BATCH = 100


def outcome(document, failed):
    """How the checker, Coq and the oracle judge a document. A disagreement is in capitals."""
    if not rejection(document):
        return "ACCEPTED BY PYTHON, BUT FAIL IN COQ" if failed else "pass both"
    if failed:
        return "fail both"
    if document["problem"]["max_loss"] is not None:
        return "pass Coq alone, with a loss limit"
    if oracle.refutation(document):
        return "PASS COQ, BUT THE ORACLE REFUTES THEM"
    return "pass Coq alone, and the oracle confirms them"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=600)
    args = parser.parse_args()
    documents = [each for each in originals() if "shape" not in each["problem"]["model"]]
    seeds, counts = iter(range(args.first, args.first + args.count)), collections.Counter()
    with library.built() as built:
        while batch := {seed: altered(seed, documents) for seed in itertools.islice(seeds, BATCH)}:
            for seed, failed in failures(batch, built).items():
                counts[found := outcome(batch[seed], failed)] += 1
                if found.isupper():
                    print(f"seed {seed}: {found} {failed}", flush=True)
    print(*(f"{count} {found}" for found, count in counts.most_common()), sep="\n")
    return int(any(map(str.isupper, counts)))


if __name__ == "__main__":
    sys.exit(main())
