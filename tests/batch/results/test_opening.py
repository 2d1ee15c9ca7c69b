"""The report's first screen, in a real browser: by keyboard, on a phone, in print and in grey."""

import re
from itertools import combinations

import numpy as np
import pytest

from srd_batch import run
from srd_batch.report.page import write_report
from srd_batch.results.brief import Brief
from tests.batch.results.conftest import open_details
from tests.instances import FIRE_STATION, PLACES, ROADS, small_study

CITY = {"path": str(ROADS), "nodes": str(PLACES), "root": FIRE_STATION, "closures": True}
CITY |= {"raisable": {"street": {"not": "Korkeavuorenkatu"}}, "cutoff": 600}
STUDY = {
    "networks": CITY | {"events": {"parade": {"street": "Pohjoisesplanadi"}}},
    "upgrade": "roads",
    "grid": {"N": 2},
    "measured_in": {"w": "seconds", "demand": "places"},
    "outputs": ["results", "plans", "criticality", "events"],
}
# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB; and luminance alone.
VISION = {
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "grey": [[0.213, 0.715, 0.072]] * 3,
}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """The output of `STUDY`, with its report."""
    size = write_report(run(STUDY, out := tmp_path_factory.mktemp("city"), inline=True))[1]
    assert size < 10**7
    return out


def legend(page):
    return page.locator("#overview .legendtext").all_text_contents()


def test_it_opens_with_the_map_and_four_sentences(opened, city):
    page = opened(city / "report.html")
    page.set_viewport_size({"width": 1366, "height": 768})
    results = run(STUDY, city).results
    brief = Brief(results.inputs, "helsinki-roads")
    assert page.locator("#answers dd").all_inner_texts() == [*brief.answers.values()]
    assert len(brief.answers) == 4
    page.wait_for_function("byId('opening').getBoundingClientRect().bottom <= 768")
    assert page.evaluate("document.body.scrollHeight") < 1100
    assert page.locator(".js-plotly-plot").count() == 1
    assert not re.search(r"SRD|hamming|norm|\bTree|piece|\d{7}", page.inner_text("body"))

    page.check("[value=worst]")
    closed = page.evaluate("byId('overview').data.find((x) => x.name === 'Closed').text")
    assert len(closed) == 2 and all(x.partition(" ")[0] in brief.answers["worst"] for x in closed)
    assert page.inner_text("#answers .drawn dd") == brief.answers["worst"]


def test_by_keyboard_alone(opened, city):
    page = opened(city / "report.html")
    press, width = page.keyboard.press, "byId('overview').layout.xaxis.range"
    press("Tab")
    for name in ("Hit", "Closed", "Protected"):
        press("ArrowRight")
        assert name in legend(page)
    whole = page.evaluate(width)
    press("Tab"), press("Enter"), press("ArrowRight")
    near = page.evaluate(width)
    assert np.ptp(near) == pytest.approx(np.ptp(whole) / 2) and np.mean(near) > np.mean(whole)
    press("Tab"), press("Tab"), press("Enter")
    assert page.evaluate(width) == pytest.approx(whole)
    press("Tab"), press("Tab"), press("Enter")
    page.wait_for_selector("#event-map .scatterlayer path")
    assert page.locator("#overview").get_attribute("aria-label").startswith("A map. Protecting")


@pytest.mark.parametrize("study", [STUDY, small_study()], ids=["city", "tree"])
def test_on_a_phone_and_in_print(report, study):
    page = report(study, details=False)
    page.evaluate(
        """() => window.addEventListener("beforeprint", () => {
            const charts = [...document.querySelectorAll(".js-plotly-plot > div .main-svg")];
            const closed = document.querySelectorAll("details:not([open])");
            window.printed = [closed.length, charts.length,
                Math.max(...charts.map((x) => x.getBoundingClientRect().width))];
        })"""
    )
    assert page.pdf(format="A4").startswith(b"%PDF")
    closed, charts, widest = page.evaluate("printed")
    assert closed == 0 and charts > 10 and widest <= 680
    assert page.locator("details[open]").count() == 0

    page.set_viewport_size({"width": 360, "height": 740})
    open_details(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate(
        "[...document.querySelectorAll('.main-svg')].every((x) => x.clientWidth <= 360)"
    )
    sentence = page.locator("#on-the-map").bounding_box()
    assert 0 < sentence["height"] < page.locator("#overview").bounding_box()["y"] < 400


def test_no_two_kinds_of_line_look_alike_without_colour_vision(opened, city):
    page = opened(city / "report.html")
    for scene in ("alone", "event", "worst"):
        page.check(f"[value={scene}]")
        colours = page.evaluate(
            """() => byId("overview").data
                .filter((x) => x.mode === "lines" && x.line.width > 1.5 && !x.line.dash)
                .map((x) => x.line.color)"""
        )
        assert len({*colours}) == 2 or scene == "worst"
        for pair in combinations({*colours}, 2):
            linear = (np.array([[*bytes.fromhex(x[1:])] for x in pair]) / 255) ** 2.2
            for matrix in VISION.values():
                dark, light = np.sort(linear @ np.array(matrix).T @ VISION["grey"][0])
                assert (light + 0.05) / (dark + 0.05) > 1.7


def test_with_no_coordinates_it_says_how_to_get_a_map(report):
    page = report(STUDY | {"networks": CITY | {"nodes": None}, "outputs": ["criticality"]}, False)
    assert not page.is_visible("#overview") and "For a map, give" in page.inner_text("#opening")
    assert page.locator("#answers dd").count() == 2


def test_it_says_on_its_first_screen_if_it_lacks_some_trees(report, monkeypatch):
    monkeypatch.setattr("srd_batch.report.page._MOST_TREES", 1)
    trees = {name: {"generate": {"edges": 3}} for name in "ab"}
    page = report({"trees": trees, "outputs": ["criticality"]}, details=False)
    assert "This page has 1 of the trees" in page.inner_text("header")
