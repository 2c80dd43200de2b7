"""`python -m rgop` is the command `rgop`."""

import sys

from rgop.cli import main

if __name__ == "__main__":
    sys.exit(main())
