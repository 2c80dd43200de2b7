"""Finding weights: the active-set path, Newton's method, and the conic programs in cvxpy."""
