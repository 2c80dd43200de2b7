"""The derivations, in reading order."""

from importlib import import_module

from derivations.proof.page import Page

MODULES = (
    "paper.hyperbolic_constraint",
    "paper.compound_symmetry",
    "paper.block_symmetry",
    "paper.program_data",
    "paper.weak_duality",
    "paper.joint_program",
    "paper.permutation_invariance",
    "paper.scalar_reduction",
    "paper.cone_program",
    "paper.worst_case_var",
    "paper.monotonicity",
    "paper.limiting_horizons",
    "paper.moment_ambiguity",
    "extensions.concave_bound",
    "paper.risk_aversion",
    "paper.extremal_distribution",
    "paper.asset_returns",
    "paper.ellipsoidal_support",
    "paper.counterexamples",
    "extensions.ruin",
    "extensions.logarithm_bound",
    "extensions.actual_wealth",
    "extensions.cash",
    "extensions.failure_probability",
    "extensions.time_to_target",
    "extensions.power_bound",
    "extensions.independent_returns",
    "extensions.chernoff_upper_bound",
    "extensions.plans",
    "extensions.stochastic_dominance",
    "extensions.autocorrelation",
    "extensions.estimation_error",
    "extensions.lifted_dual",
    "extensions.ambiguous_primal",
    "extensions.nonempty_support",
    "extensions.trading",
    "extensions.factors_and_costs",
)


def derive_all() -> dict[str, Page]:
    """Derive every result, or raise ProofError at the first claim that fails."""
    return {name: import_module(f"derivations.{name}").page for name in MODULES}
