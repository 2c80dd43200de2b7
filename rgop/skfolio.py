"""The robust growth-optimal portfolio as a skfolio optimiser."""

from __future__ import annotations

import warnings
from importlib import metadata
from inspect import signature
from pathlib import Path
from typing import Any, Self

from rgop.estimation.checks import Returns
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.foreign import as_pandas


def _warn_if_cvxpy_is_overwritten() -> None:
    """skfolio requires cvxpy-base, which pip installs into cvxpy's folder at any version."""
    try:
        full, base = metadata.distribution("cvxpy"), metadata.distribution("cvxpy-base")
        stamp = Path(str(full.locate_file("cvxpy/version.py"))).read_text(encoding="utf-8")
    except (metadata.PackageNotFoundError, OSError):
        return
    if base.version != full.version and f"'{base.version}'" in stamp:
        warnings.warn(
            f"cvxpy-base {base.version}, which skfolio requires, has overwritten cvxpy "
            f"{full.version} in {full.locate_file('cvxpy')}. The folder now mixes the two, and "
            "your own cvxpy results may be wrong. To mend it, run this and restart Python: "
            f"pip install --force-reinstall --no-deps cvxpy=={full.version}",
            stacklevel=2,
        )


# This comes first, since the mixture can also break the imports.
_warn_if_cvxpy_is_overwritten()

try:
    from skfolio.optimization import BaseOptimization
    from sklearn.utils.validation import validate_data
except ImportError as error:
    raise ImportError(
        f'rgop.skfolio needs skfolio. In the checkout, run: pip install ".[skfolio]" ({error})'
    ) from error

from rgop.sklearn import RobustGrowth as _Estimator  # noqa: E402  (after the clearer error)

__all__ = ["RobustGrowth"]


class RobustGrowth(BaseOptimization):  # type: ignore[misc]
    """`rgop.sklearn.RobustGrowth`, with skfolio's `predict`, `score` and fallbacks.

    The last four parameters are skfolio's. There is no `cash_rate`, because a skfolio portfolio
    earns nothing on what it does not invest.

    Attributes:
        weights_: an array with a weight for each column.
        portfolio_: the `rgop.Portfolio` with the guarantee, or None if the last fit failed.
    """

    def __init__(
        self,
        *,
        horizon: int,
        epsilon: float = 0.05,
        constraints: Constraints | None = None,
        ambiguity: Ambiguity = None,
        max_loss: float | None = None,
        estimator: Any = "shrinkage",
        seed: int = 0,
        solver: str = "auto",
        portfolio_params: dict[str, Any] | None = None,
        fallback: Any = None,
        previous_weights: Any = None,
        raise_on_failure: bool = True,
    ) -> None:
        super().__init__(
            portfolio_params=portfolio_params,
            fallback=fallback,
            previous_weights=previous_weights,
            raise_on_failure=raise_on_failure,
        )
        self.horizon = horizon
        self.epsilon = epsilon
        self.constraints = constraints
        self.ambiguity = ambiguity
        self.max_loss = max_loss
        self.estimator = estimator
        self.seed = seed
        self.solver = solver

    def fit(self, X: Returns, y: object = None) -> Self:
        """`X` holds simple decimal returns, a row per period. `y` is ignored."""
        # If a fallback supplies the weights, an earlier fit's guarantee is not theirs.
        self.portfolio_ = None
        shared = self.get_params(deep=False).keys() & signature(_Estimator).parameters.keys()
        fitted = _Estimator(**{name: getattr(self, name) for name in shared}).fit(X)
        validate_data(self, as_pandas(X), skip_check_array=True)
        self.portfolio_, self.weights_ = fitted.portfolio_, fitted.weights_
        return self
