"""A real browser, kept offline."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from srd_batch import run
from srd_batch.report.page import write_report

OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"),
]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium is installed; install one, or name it in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


def open_details(page):
    """All at once, and drawn once."""
    page.evaluate(
        """() => {
            const quietly = (event) => event.stopPropagation();
            window.addEventListener("toggle", quietly, true);
            for (const details of document.querySelectorAll("details")) details.open = true;
            document.body.dispatchEvent(new Event("change", { bubbles: true }));
        }"""
    )


@pytest.fixture
def report(browser):
    """Opens a study's report from a copy elsewhere. No error and no request may follow."""
    page, complaints = browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("dialog", lambda dialog: complaints.append(dialog.dismiss()))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or complaints.append(r.url))

    def open_report(study, details=True):
        address, size = write_report(run(study, "out", inline=True))
        assert size < 10**7
        page.goto(Path(shutil.move(address, "alone.html")).absolute().as_uri())
        if details:
            open_details(page)
        return page

    yield open_report
    page.close()
    assert complaints == []
