"""One Chromium for all the page's tests, at a phone's size."""

import contextlib

import pytest
from playwright.sync_api import sync_playwright

from host_tests.conftest import required
from host_tests.net.servers import program
from host_tests.net.stations import PASSWORD
from host_tests.page.phone import Phone
from host_tests.page.sites import Site

PHONE = {"viewport": {"width": 390, "height": 780}, "locale": "en-GB", "reduced_motion": "reduce"}
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]
THRIFTY = ["--disable-gpu", "--disable-software-rasterizer", "--process-per-site"]


@pytest.fixture(scope="package")
def context():
    path = required(lambda: program("chromium"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE + THRIFTY)
        made = browser.new_context(**PHONE, timezone_id="America/Phoenix")
        yield made
        browser.close()


@pytest.fixture
def opened(context):
    """Opens the page of a new site, which takes the options, or of the `site` that is given."""
    with contextlib.ExitStack() as stack:

        def open_page(given=None, password=PASSWORD, kind=Site, site=None, **options):
            site = site or stack.enter_context(contextlib.closing(kind(given, **options)))
            return stack.enter_context(contextlib.closing(Phone(context, site, password)))

        yield open_page
