"""A real ``panel serve`` and a real Chromium. Without a browser these tests fail; they never skip."""

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, faults_in, launch, running


@pytest.fixture(scope="session")
def server():
    with running() as process:
        yield process


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def arrive(browser, server):
    """Makes visitors. Afterwards none may have met a console error or an outside request, nor the server a fault."""
    visitors, logged = [], len(server.log())

    def make(url=server.url, **size):
        visitors.append(Visitor(browser, url, **size))
        return visitors[-1]

    yield make
    for each in visitors:
        each.close()
    assert [fault for each in visitors for fault in each.faults] == []
    assert faults_in(server.log()[logged:]) == [], server.log()[logged:]


@pytest.fixture
def visitor(arrive):
    return arrive()
