"""Finding the optimum: the active-set path, Newton's method, and the conic programs through cvxpy."""
