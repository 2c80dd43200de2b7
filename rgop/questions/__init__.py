"""What investors ask besides "which portfolio?". These go beyond the paper."""
