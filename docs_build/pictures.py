"""Remake the manual's pictures from its examples: python -m docs_build.pictures [PAGE...]

A comment on the line above a picture says what it shows: a file that the page's examples write, or a page
that a command serves, and then a CSS selector if it is only a part of that.

    <!-- picture: plan.html #calendar -->
    <!-- picture: plan:/rates -->
"""

import os
import re
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import FloatRect, Page, sync_playwright

from docs_build.examples import empty_folder, with_current_output
from docs_build.pages import pages
from tests.wzapp.conftest import QUIET
from tests.wzapp.servers import serve, wait_until_drawn

PICTURE = re.compile(r"<!-- picture: (\S+) ?(.*?) -->\n!\[[^]]*]\((\S+)\)")
DOCUMENT, SCREEN = (900, 700), (1280, 800)
MARGIN = 6
TALLEST = 760  # pixels, past which a part of a page is cut off


def remake(path: Path, browser: Page) -> None:
    """Remake the pictures of one page of the manual."""
    text = path.read_text(encoding="utf-8")
    if not (pictures := PICTURE.findall(text)):
        return
    with empty_folder() as folder:
        with_current_output(text)
        for source, selector, name in pictures:
            command, is_served, address = source.partition(":")
            if is_served:
                with contextmanager(serve)(command) as (_, server):
                    _open(browser, server + address, SCREEN)
                    browser.locator(".headline, h2").first.wait_for()
                    wait_until_drawn(browser)
                    _save(browser, selector, path.parent / name)
            else:
                _open(browser, (folder / source).as_uri(), DOCUMENT)
                _save(browser, selector, path.parent / name)


def _open(browser: Page, address: str, size: tuple[int, int]) -> None:
    browser.set_viewport_size({"width": size[0], "height": size[1]})
    browser.goto(address)


def _save(browser: Page, selector: str, picture: Path) -> None:
    browser.wait_for_timeout(1500)  # for the figures to be drawn
    if not selector:
        browser.screenshot(path=picture)
        return
    box = browser.locator(selector).first.evaluate("part => part.getBoundingClientRect().toJSON()")
    clip: FloatRect = {
        "x": box["x"] - MARGIN,
        "y": box["y"] - MARGIN,
        "width": box["width"] + 2 * MARGIN,
        "height": min(box["height"], TALLEST) + 2 * MARGIN,
    }
    browser.screenshot(path=picture, full_page=True, clip=clip)


if __name__ == "__main__":
    chromium = os.environ.get("WZSIM_BROWSER") or shutil.which("chromium")
    with sync_playwright() as playwright:
        window = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        for page in pages(sys.argv[1:]):
            remake(page, window)
