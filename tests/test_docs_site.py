"""The manual's site builds, can be searched, fits a phone, and asks for nothing outside this machine."""

import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from docs_build.pages import DOCS, ROOT
from tests.wzapp import conftest

browser, page = conftest.browser, conftest.page  # the page fails a test that asks for anything outside


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The address of the site, built strictly."""
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_a_search_leads_to_the_page_that_has_the_word(site, page):
    page.goto(site)
    page.get_by_role("textbox", name="Search").press_sequentially("SIGHUP")
    page.locator(".md-search-result__link[href*='reference/outputs/']").first.click()
    page.wait_for_url("**/reference/outputs/**")
    assert "Outputs and exit codes" in page.inner_text("h1")


def test_no_page_scrolls_sideways_on_a_phone_or_shows_a_raw_code_fence(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    for source in sorted(DOCS.rglob("*.md")):
        page.goto(site + source.relative_to(DOCS).as_posix().removesuffix("index.md").replace(".md", "/"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, source
        assert "```" not in page.inner_text("article"), source
