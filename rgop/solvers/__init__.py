"""Finding the optimum: the active-set path, and the conic programs through cvxpy."""
