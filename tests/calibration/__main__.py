"""`python -m tests.calibration [NAME...] [--samples N]`: the cases whose names hold these words."""

import sys
from argparse import ArgumentParser

from tests.calibration.suite import SAMPLES, run

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--samples", type=int, default=SAMPLES)
    parser.add_argument("--processes", type=int, default=1)
    args = parser.parse_args()
    failed = run(args.names, args.samples, args.processes)
    sys.exit(f"Out of bounds: {'; '.join(failed)}" if failed else 0)
