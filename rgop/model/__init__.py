"""The immutable values that describe a problem and its answer."""
