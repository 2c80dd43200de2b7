"""The public questions, such as `optimize` and `plan`, and their results as data."""
