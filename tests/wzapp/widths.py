"""The layout of a Streamlit page on a phone and on a laptop."""

from tests.wzapp.layout import faults
from tests.wzapp.servers import wait_until_drawn


def faults_at_both_widths(page) -> list[str]:
    """Those that last, since the sidebar slides and figures are drawn again. It ends at 1280 x 800."""
    found = []
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        wait_until_drawn(page)
        page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        for _ in range(8):
            page.wait_for_timeout(600)
            if not (lasting := faults(page)):
                break
        found += (f"{page.url} at {width} px: {fault}" for fault in lasting)
    return found
