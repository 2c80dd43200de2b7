"""The mathematics of rgop, checked by machine. Importing a result's module derives it."""
