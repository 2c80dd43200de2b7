"""`python -m derivations`: derive every result, then write or check the generated files."""

import sys

try:
    # Imported here, since loading SymPy takes long enough to be interrupted too.
    from derivations.command import main

    sys.exit(main())
except KeyboardInterrupt:
    print("Interrupted.", file=sys.stderr)
    sys.exit(130)
