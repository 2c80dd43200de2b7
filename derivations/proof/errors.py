"""The exception that a failed derivation raises."""


class ProofError(Exception):
    """A claim or one of its side conditions did not go through."""
