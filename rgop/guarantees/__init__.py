"""One file for each set of assumptions: its value, its optimum and its certificate."""
