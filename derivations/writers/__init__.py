"""Turning proved pages into Python and Markdown."""
