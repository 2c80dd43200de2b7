"""Turning derived pages into Python, Coq and Markdown."""
