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
KEEP_COMPILED = "--js-flags=--no-flush-bytecode"
NO_TOOLBARS = "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI"
"""Even without a window, Chromium keeps a renderer busy with those."""
LINE_OF_SCRIPTS = 2000
WINDOW = {"width": 1280, "height": 720}


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium is installed; install one, or name it in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=[*OFFLINE, KEEP_COMPILED, NO_TOOLBARS]
        )


@pytest.fixture(scope="session")
def _tab(browser, tmp_path_factory):
    """One tab, the one file that it shows, and all that it has complained of.

    Compiling Plotly takes a second. Chromium does that again unless it finds the library in the
    same tab, at the same address, and on the same line.
    """
    page, complaints = browser.new_page(viewport=WINDOW), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("dialog", lambda dialog: complaints.append(dialog.dismiss()))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or complaints.append(r.url))
    return page, tmp_path_factory.mktemp("browser") / "alone.html", complaints


def _with_scripts_aligned(html):
    """The same page, with empty lines that put its first script on one line in all pages."""
    before, tag, after = html.partition(b"<script>")
    return before + b"\n" * (LINE_OF_SCRIPTS - before.count(b"\n")) + tag + after


@pytest.fixture
def opened(_tab):
    """Opens a page from a copy elsewhere. No error and no request may follow."""
    page, copy, complaints = _tab
    complaints.clear()

    def open_page(path, address=""):
        assert page.url == "about:blank", "on a reload, the controls would keep their state"
        copy.write_bytes(_with_scripts_aligned(Path(path).read_bytes()))
        page.goto(f"{copy.as_uri()}#{address}")
        return page

    yield open_page
    page.goto("about:blank")
    page.set_viewport_size(WINDOW)
    page.mouse.move(0, 0)
    assert complaints == []


def open_details(page):
    """All at once, and drawn once."""
    page.evaluate("choose({ toggled: 'ranking events worst samples rows' }); show()")
    for details in page.locator("#folds > details:not([open]) > summary").all():
        details.click()


def traces(page, figure):
    """By their names in the legend: how many lines or marks each has. A line ends with a null."""
    return page.evaluate(
        """(id) => {
            const found = {};
            for (const { name, mode, x } of byId(id).data.filter((trace) => trace.name))
                found[name] = (found[name] ?? 0)
                    + x.filter((at) => mode !== "lines" || at === null).length;
            return found;
        }""",
        figure,
    )


def on_screen(page, figure, name, index=0):
    """Where a point of a figure is, in the window. A trace with no name goes by its mode."""
    page.locator(f"#{figure}").scroll_into_view_if_needed()
    return page.evaluate(
        """([id, name, i]) => {
            const figure = byId(id), box = figure.getBoundingClientRect();
            const trace = figure.data.find((t) => (t.name ?? t.mode) === name);
            const { xaxis, yaxis } = figure._fullLayout;
            return [box.x + xaxis._offset + xaxis.d2p(trace.x[i]),
                    box.y + yaxis._offset + yaxis.d2p(trace.y[i])];
        }""",
        [figure, name, index],
    )


@pytest.fixture
def report(opened):
    """Runs a study, and opens its report."""

    def open_report(study, details=True):
        address, size = write_report(run(study, "out", inline=True))
        assert size < 10**7
        page = opened(address)
        if details:
            open_details(page)
        return page

    return open_report
