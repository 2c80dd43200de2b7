"""From a path to rows of text cells: archives, encodings, separators and workbooks."""
