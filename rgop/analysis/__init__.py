"""What users ask, and the results that they get. Each result describes itself."""
