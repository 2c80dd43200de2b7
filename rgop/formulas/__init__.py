"""The paper's formulas: generated from the derivations, and checked functions over them."""
