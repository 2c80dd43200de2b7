"""Plausibility checks on a table of returns. They warn, and never refuse."""
