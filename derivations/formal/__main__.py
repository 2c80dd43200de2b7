"""`python -m derivations.formal`: check the Coq proofs, or prove certificates."""

import sys

try:
    from derivations.formal.command import main

    sys.exit(main())
except KeyboardInterrupt:
    print("Interrupted.", file=sys.stderr)
    sys.exit(130)
