"""Chromium against a live server on loopback."""

import os

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support import needs

# Waits end as soon as they are met, so a long one costs only a slow machine.
expect.set_options(timeout=30_000)

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def chromium():
    executable = needs.chromium()
    # Playwright keeps an event loop running in this thread, which Django takes for async code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield browser
        browser.close()
    del os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"]


@pytest.fixture
def browse(chromium, live_server, settings):
    """`browse(user)` is a page in a browser of its own, signed in; script errors fail the test."""
    from django.test import Client

    contexts, errors = [], []

    def open_page(user=None, **options):
        options.setdefault("viewport", {"width": 1440, "height": 900})
        context = chromium.new_context(base_url=live_server.url, locale="en-US", **options)
        contexts.append(context)
        if user:
            client = Client()
            client.force_login(user)
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda note: errors.append(note.text) if "Content Security Policy" in note.text else None)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


def assert_accessible(page):
    """axe finds nothing, and the page does not scroll sideways."""
    violations = Axe().run(page).response["violations"]
    assert [(each["id"], [node["html"][:200] for node in each["nodes"][:3]]) for each in violations] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), f"{page.url} overflows"


def slow_down(page, milliseconds=500):
    """Each save takes so much longer, while the keys and the pages themselves keep their pace."""
    page.add_init_script(f"""
        const send = XMLHttpRequest.prototype.send;
        XMLHttpRequest.prototype.send = function (body) {{ setTimeout(() => send.call(this, body), {milliseconds}); }};
    """)
    return page
