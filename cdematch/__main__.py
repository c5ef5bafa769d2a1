"""`python -m cdematch` is the command `cdematch`."""

import sys

from cdematch.cli import main

if __name__ == "__main__":
    sys.exit(main())
