"""What MkDocs calls as it builds the site."""

import re
from typing import Any


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Head a block that an example saves as a file with that file's name."""
    return re.sub(r"(?m)^(```\w+) file=(\S+)$", r'\1 title="\2"', markdown)
