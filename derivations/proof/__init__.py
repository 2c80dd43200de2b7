"""The engine that checks claims. It and SymPy are all that a derivation has to trust."""
