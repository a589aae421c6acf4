"""Opens pages in the system's Chromium, and notes all that a self-contained page must not do."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

WIDE, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 640}


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert program, "these tests need Chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def await_start(page):
    """The page's script starts after the first frame, which may come later than the load event."""
    page.wait_for_selector("html.started", state="attached")


def reload(page):
    page.reload()
    await_start(page)


@contextmanager
def visit(browser, path, fragment="", viewport=WIDE, **settings):
    """The page, in a fresh profile. A console message, an error, a dialog or a request fails the test."""
    faults = []
    with browser.new_context(viewport=viewport, **settings) as context:
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri() + fragment)
        if settings.get("java_script_enabled", True):
            await_start(page)
        yield page
    assert not faults, faults
