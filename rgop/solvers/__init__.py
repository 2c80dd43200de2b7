"""Finding the optimum: working sets, Newton steps on the dual, and the conic programs."""
