"""Issuing a warning at the user's own line, however deep in rgop it arises."""

import sys
import warnings
from types import FrameType


def warn_user(text: str) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("rgop."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, UserWarning, stacklevel=level)
