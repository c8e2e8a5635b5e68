"""Set Wine up, and run pytest there. Any arguments replace the usual choice of tests."""

import sys

from windows.wine import set_up, wine

EVERYTHING = ["windows", "tests", "-m", "not slow"]

set_up()
sys.exit(wine("python", "-m", "pytest", *(sys.argv[1:] or EVERYTHING)))
