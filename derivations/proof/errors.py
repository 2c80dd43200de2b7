"""The one way in which a derivation fails."""


class ProofError(Exception):
    """A claim or one of its side conditions did not go through."""
