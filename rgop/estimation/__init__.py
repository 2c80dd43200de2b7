"""From returns to moments."""
