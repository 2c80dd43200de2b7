"""From files to returns, and nothing else."""
