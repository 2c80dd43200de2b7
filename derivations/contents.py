"""The derivations, in reading order."""

from importlib import import_module

from derivations.proof.page import Page

MODULES = (
    "compound_symmetry",
    "scalar_reduction",
    "cone_program",
    "worst_case_var",
    "moment_ambiguity",
    "risk_aversion",
    "extremal_distribution",
)


def prove_all() -> list[Page]:
    """Prove every result, or raise ProofError at the first claim that fails."""
    return [import_module(f"derivations.{name}").page for name in MODULES]
