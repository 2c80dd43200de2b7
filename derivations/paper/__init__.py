"""The paper's results, and the counterexamples behind its errata."""
