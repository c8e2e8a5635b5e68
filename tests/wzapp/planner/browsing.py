"""What a user does on the planner's pages, in a browser."""

import re

from playwright.sync_api import expect

from tests.wzapp.servers import wait_until_drawn


def field(page, label):
    return page.get_by_label(label).and_(page.locator("input, textarea")).first


def fill(page, values):
    for label, value in values.items():
        field(page, label).fill(str(value))
        field(page, label).blur()


def choose(page, label, option):
    wait_until_drawn(page)
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def open_tab(page, name):
    wait_until_drawn(page)
    tab = page.get_by_role("tab", name=name, exact=True)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")


def upload(page, place, file):
    page.locator(f".st-key-{place} input[type=file]").set_input_files(file)


def download(page, button, folder):
    wait_until_drawn(page)
    with page.expect_download() as started:
        page.get_by_role("button", name=re.compile(f"{button}$")).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path
