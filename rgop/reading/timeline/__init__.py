"""From dated prices or returns to returns on one calendar."""
