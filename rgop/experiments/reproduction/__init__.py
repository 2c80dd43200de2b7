"""The manuscript's tables and figure, computed again beside the printed values."""
