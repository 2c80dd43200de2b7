"""Portfolios on simulated returns (Section 6.1)."""
