"""One file for each set of assumptions: its value, optimum, witness and sentence."""
