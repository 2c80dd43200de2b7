"""Strategies replayed on a history of returns (Section 6.2)."""
