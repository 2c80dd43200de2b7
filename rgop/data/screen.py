"""One screen for returns that are well formed, but no sound basis for a guarantee."""

import pandas as pd

from rgop.data._messages import counted

_FEWEST_ROWS = 12


def screen(table: pd.DataFrame) -> list[str]:
    """What is suspect in a table that has passed `checked_returns`, and what to do about it."""
    if len(table) >= _FEWEST_ROWS:
        return []
    return [
        f"The history is too short to support a guarantee: {counted(len(table), 'return')}. "
        "Give a longer one."
    ]
