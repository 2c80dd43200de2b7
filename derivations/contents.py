"""The derivations, in reading order."""

from importlib import import_module

from derivations.proof.page import Page

MODULES = (
    "hyperbolic_constraint",
    "compound_symmetry",
    "block_symmetry",
    "program_data",
    "weak_duality",
    "joint_program",
    "permutation_invariance",
    "scalar_reduction",
    "cone_program",
    "worst_case_var",
    "monotonicity",
    "limiting_horizons",
    "moment_ambiguity",
    "concave_bound",
    "risk_aversion",
    "extremal_distribution",
    "asset_returns",
    "ellipsoidal_support",
    "counterexamples",
    "ruin",
    "logarithm_bound",
    "real_growth",
    "cash",
    "failure_probability",
    "time_to_target",
)


def prove_all() -> dict[str, Page]:
    """Prove every result, or raise ProofError at the first claim that fails."""
    return {name: import_module(f"derivations.{name}").page for name in MODULES}
