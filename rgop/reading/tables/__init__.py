"""From rows of text cells to dated values, a column per asset."""
