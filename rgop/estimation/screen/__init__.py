"""The plausibility screen on a table of returns."""
