import pytest

from screening.report.printing import OFFLINE, find_browser


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if find_browser() is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=list(OFFLINE))


@pytest.fixture
def open_report(browser):
    """Opens a run's report, or a file, with the network off. Fails the test on any console error, dialog or request."""
    context, faults = browser.new_context(offline=True), []

    def opened(run, width=1400):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: faults.append(request.url) if request.url.startswith("http") else None)
        page.goto((run.folder / "report.html" if hasattr(run, "folder") else run).as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    context.close()
    assert faults == []
