"""The tools that decide a claim: everything that a derivation has to trust, besides SymPy."""
