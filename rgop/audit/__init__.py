"""Two audits. `findings` compares our formulas with the semidefinite programs that they solve, and
`formula_check` compares anyone's formula with ours.
"""

from typing import TYPE_CHECKING

from rgop._base.lazy import lazy_exports

if TYPE_CHECKING:
    from rgop.audit.formula_check import check_formula

__all__ = ["check_formula"]

# Loaded on first use, so that the audit of our formulas can do without them where it must.
if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_exports(__name__, {"check_formula": "audit.formula_check"})
