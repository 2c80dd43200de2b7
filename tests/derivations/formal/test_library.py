"""The check accepts a proof of the statement from the classical axioms, and nothing else."""

import pytest

from derivations.formal.library import Proved, built, check
from derivations.proof.errors import ProofError

pytestmark = pytest.mark.usefixtures("coq")

STATEMENTS = "Definition claim : Prop := forall A : Prop, ~ ~ A -> A.\n"
HEADER = "Require Import RGOP.Statements Coq.Logic.Classical_Prop.\n"
THEOREM = "Theorem claim : Statements.claim.\n"
PROOF = THEOREM + "Proof. exact NNPP. Qed.\n"


def written(folder, proofs, statements=STATEMENTS):
    (folder / "Statements.v").write_text(statements)
    (folder / "Proofs.v").write_text(HEADER + proofs)
    return folder


def checked(folder, proofs, statements=STATEMENTS):
    with built(written(folder, proofs, statements), folder / "cache") as library:
        return check(library)


def test_a_proof_passes_with_its_axioms_and_leaves_only_the_cache(tmp_path):
    assert checked(tmp_path, PROOF) == Proved(["claim"], ["Classical_Prop.classic"])
    assert {path.name for path in tmp_path.iterdir()} == {"Statements.v", "Proofs.v", "cache"}


def test_a_build_is_reused_only_if_it_is_whole_and_of_the_same_sources(tmp_path):
    cache = tmp_path / "cache"

    def is_reused(proofs, **options):
        with built(written(tmp_path, proofs), cache, **options) as library:
            assert (library / "Proofs.vo").is_file()
            return library.parent == cache

    assert [is_reused(PROOF), is_reused(PROOF), is_reused(PROOF, afresh=True)] == [
        False,
        True,
        False,
    ]
    [entry] = cache.iterdir()
    (entry / "Proofs.vo").unlink()
    assert [is_reused(PROOF), is_reused(PROOF)] == [False, True]
    with pytest.raises(ProofError, match=r"Proofs\.v"):
        is_reused(THEOREM + "Proof. exact I. Qed.")
    assert list(cache.iterdir()) == [entry]


def test_a_cache_that_cannot_be_made_is_done_without(tmp_path):
    with built(written(tmp_path, PROOF), tmp_path / "Proofs.v" / "cache") as library:
        assert (library / "Proofs.vo").is_file()


FAULTS = {
    "admitted": (THEOREM + "Admitted.", "assumed or admitted: Proofs.claim"),
    "a new axiom": (
        "Axiom magic : False.\n" + THEOREM + "Proof. destruct magic. Qed.",
        "assumed or admitted: Proofs.magic",
    ),
    "admitted and unused": (
        "Lemma spare : False. Admitted.\n" + PROOF,
        "assumed or admitted: RGOP.Proofs.spare",
    ),
    "the library's axiom of falsehood": (
        "Require Coq.Compat.AdmitAxiom.\n"
        + THEOREM
        + "Proof. destruct AdmitAxiom.proof_admitted. Qed.",
        "assumed or admitted: AdmitAxiom.proof_admitted",
    ),
    "a kernel check turned off": (
        PROOF + "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n.",
        "RGOP.Proofs.loop",
    ),
    "another statement": ("Theorem claim : True. Proof. exact I. Qed.", 'has type "True"'),
    "another statement of the same name": (
        "Module Statements. Definition claim := True. End Statements.\n"
        + THEOREM
        + "Proof. exact I. Qed.",
        'has type\\s+"Proofs.Statements.claim"',
    ),
    "a wrong proof": (THEOREM + "Proof. exact I. Qed.", 'Proofs.v", line 3'),
}


@pytest.mark.parametrize(("proofs", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named(tmp_path, proofs, message):
    with pytest.raises(ProofError, match=message):
        checked(tmp_path, proofs)


def test_a_statement_with_no_proof_fails(tmp_path):
    with pytest.raises(ProofError, match=r"RGOP\.Proofs\.second was not found"):
        checked(tmp_path, PROOF, STATEMENTS + "Definition second\n  : Prop := True.")


def test_no_statements_prove_nothing(tmp_path):
    with pytest.raises(ProofError, match="states no theorem"):
        checked(tmp_path, "", statements="")
