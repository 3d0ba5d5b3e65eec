import os
import shutil
from dataclasses import dataclass, field

import pytest
from playwright.sync_api import Page, sync_playwright


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)
    """Everything that the page asked for, itself included."""


@pytest.fixture(scope="module")
def browser():
    # Not for the session: Playwright's event loop must end before other tests start theirs.
    chromium = shutil.which("chromium")
    if chromium is None:
        reason = "The browser tests need `chromium` on the PATH."
        if os.environ.get("SHUNTSIZE_REQUIRE_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Open a local file, offline. The charts are drawn by the time that it returns."""
    context = browser.new_context(offline=True)

    def open_file(path, width=1280):
        seen = Visit(context.new_page())
        seen.page.set_viewport_size({"width": width, "height": 800})
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
        seen.page.on("request", lambda request: seen.requests.append(request.url))
        seen.page.goto(path.as_uri())
        return seen

    yield open_file
    context.close()
