"""The experiments of Section 6: backtests, simulations, and the manuscript's tables."""
