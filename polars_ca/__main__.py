"""`python -m polars_ca`."""

import sys

from polars_ca.cli import main

if __name__ == "__main__":
    sys.exit(main())
