"""Rewrite the manual's generated pages: python -m docs_build [--check]"""

import argparse
import sys

from docs_build.generated import WRITERS, current_text, is_stale

parser = argparse.ArgumentParser(prog="python -m docs_build", description="Rewrite the generated pages.")
parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is stale")
only_check = parser.parse_args().check

stale = list(filter(is_stale, WRITERS))
if only_check and stale:
    sys.exit(f"Out of date: {', '.join(page.name for page in stale)}. Run: python -m docs_build")
for page in stale:
    page.write_text(current_text(page), encoding="utf-8", newline="\n")
