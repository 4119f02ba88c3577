import pytest
from playwright.sync_api import expect, sync_playwright

from driver import App
from tools.browsers import Host, launch

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    return launch(playwright)


@pytest.fixture(scope="session")
def address(site):
    """The site is served from a sub-folder, as it may be anywhere."""
    host = Host(site.parent.parent)
    yield f"{host.origin}/{site.parent.name}/{site.name}/"
    host.stop()


@pytest.fixture
def visit(browser, address):
    """Opens the app in a fresh profile. Any script error in it fails the test."""
    apps = []

    def open_app(fragment="", at=address, before=None, ready=True, **options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options)
        if before:
            before(context)
        apps.append(App(context.new_page()).open(at + fragment, ready))
        return apps[-1]

    yield open_app
    for app in apps:
        app.page.context.close()
    assert [error for app in apps for error in app.errors] == []
