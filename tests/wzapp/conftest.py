import os
import re
import shutil

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("WZSIM_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Browser tests need Chromium: install it, or name a Chrome in WZSIM_BROWSER.")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)  # as long as the other waits
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """A page that fails the test if it logs an error or asks for anything outside this machine."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 900}), []

    def guard(route):
        if route.request.url.startswith(("file:", "http://127.0.0.1:")):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    context.route("**/*", guard)

    def note(message):
        """Opened at a page's own address, Streamlit looks for its server there before it tries the root."""
        is_probe = re.search(r":\d+/[\w-]+/_stcore/(health|host-config)$", message.location["url"])
        if message.type == "error" and not is_probe:
            faults.append(message.text)

    page = context.new_page()
    page.on("console", note)
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert faults == []
