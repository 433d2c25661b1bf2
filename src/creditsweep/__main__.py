"""`python -m creditsweep` is the `creditsweep` command."""

import sys

from creditsweep.cli import main

if __name__ == "__main__":
    sys.exit(main())
