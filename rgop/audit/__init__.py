"""The audit: the formulas against the semidefinite programs that they solve."""
