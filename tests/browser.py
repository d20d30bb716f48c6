"""Headless Chromium, for tests of what a reader really sees.

A `conftest.py` imports the fixtures that it needs: `from tests.browser import browser, page`.
"""

import atexit
import functools
import os
import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def _unavailable(reason):
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"{reason}, and under CI=true browser tests must run")
    pytest.skip(reason)


@functools.cache
def _launched(executable):
    """One browser per process, however many folders import the fixture."""
    from playwright.sync_api import sync_playwright

    playwright = sync_playwright().start()
    atexit.register(playwright.stop)
    return playwright.chromium.launch(executable_path=executable, args=_FLAGS)


@pytest.fixture(scope="session")
def browser():
    """The Chromium named by the CHROMIUM variable, or else the one on PATH."""
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else _NAMES
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        _unavailable("Chromium is not on PATH (Debian: apt-get install chromium)")
    try:
        return _launched(executable)
    except ModuleNotFoundError:
        _unavailable("Playwright is not installed (pip install -e '.[test]')")


@pytest.fixture
def page(browser):
    """A fresh page with no network."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 1000})
    yield context.new_page()
    context.close()
