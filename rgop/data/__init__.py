"""The example's moments, which ship with rgop."""
