"""Code generation: derived pages as Python, SymPy, Coq and Markdown."""
