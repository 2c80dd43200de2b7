"""The program `rgop`, which is also `python -m rgop`."""

import gc
import os
import sys

from rgop.cli import main

# Python's default has the garbage collector search the libraries' objects again and again as they
# load. That, and one more search at exit, would take a quarter of a small job's time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
# OpenBLAS's idle threads spin for 2 to this power of clock cycles. By default they spin for
# far longer, which adds a third to a large job's processor time and saves none of the wait.
_BLAS_SPIN = "20"


def run() -> None:
    """Run the command in a process of its own, and exit."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _BLAS_SPIN)
    code = main()
    gc.freeze()
    sys.exit(code)


if __name__ == "__main__":
    run()
