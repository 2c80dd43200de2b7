"""Our own results, which the paper does not have."""
