import pytest
from playwright.sync_api import sync_playwright
from support import chromium
from support.screen import Screen
from support.serving import serving


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        launched = chromium.launch(playwright)
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def server():
    with serving() as running:
        yield running


@pytest.fixture
def screen(browser, server):
    """A tab. Its test fails on any console error, outside request or server traceback."""
    tab, logged = Screen(browser, server.url), len(server.log)
    yield tab
    tab.close()
    assert not tab.problems
    assert "Traceback" not in server.log[logged:]
