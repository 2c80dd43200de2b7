"""Running the checks in Coq on many certificates at once."""

import contextlib

from derivations.formal import claims
from derivations.formal.prover import passing_checks
from rgop.certificate import checker


def failures(documents, library):
    """For each named document, the claims that fail in Coq. All go through one run of Coq.

    A document that cannot be read fails as "layout", and one with no claim in scope is left out.
    """
    found, instances = {}, {}
    for name, document in documents.items():
        found[name] = ["layout"]
        with contextlib.suppress(checker.RejectedError):
            instances[name] = claims.instance(document)
    passed = passing_checks(list(instances.values()), library)
    for (name, instance), names in zip(instances.items(), passed, strict=True):
        found[name] = [claim.name for claim in instance.claims if claim.name not in names]
        if not instance.claims:
            del found[name]
    return found
