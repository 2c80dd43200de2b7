"""A report: the sections that a page adds to a result's document, and writing it."""
