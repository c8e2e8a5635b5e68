"""What is wrong with the layout of a page in the browser, at its present width."""

from pathlib import Path

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def faults(page) -> list[str]:
    """Sideways scroll, text that is cut or overprinted, and calendar bars that are not under their hours.

    Text that needs a box to be scrolled sideways counts as cut, unless the box is a row of tabs or has the
    attribute `data-scrolls`.
    """
    return page.evaluate(SCRIPT)
