"""Chromium, or the Firefox whose path is in FIREFOX, and the built site served locally."""

import functools
import os
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tools import chromium
from tools.contents import SITE


@pytest.fixture(scope="session")
def browser():
    if firefox := os.environ.get("FIREFOX"):
        with sync_playwright() as playwright:
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
        return
    path = chromium.find()
    if path is None:
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop(chromium.MISSING)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    """Open an address in a new window. Requests to other hosts are stopped and recorded."""
    contexts = []

    def open_page(address, without=None, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.faults = []

        def stop(route):
            page.faults.append(f"asked another host for {route.request.url}")
            route.abort()

        def check(response):
            if response.status >= 400:
                page.faults.append(f"{response.status} for {response.url}")

        page.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"), stop)
        if without:
            page.route(without, lambda route: route.fulfill(body=""))
        page.on("response", check)
        page.on("pageerror", lambda error: page.faults.append(error.message))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="session")
def site():
    """The address of the site, which is served under a sub-path as most hosts would serve it."""
    assert (SITE / "index.html").exists(), "Run `make book` first."
    handler = functools.partial(QuietHandler, directory=SITE.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}"
        server.shutdown()
