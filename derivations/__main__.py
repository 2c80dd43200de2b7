"""`python -m derivations`: prove every result, then write or check the generated files."""

import sys

from derivations.command import main

sys.exit(main())
