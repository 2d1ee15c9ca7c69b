"""The report's first screen, in a real browser: by keyboard, by touch, in print and in grey."""

import re
import unicodedata
from io import BytesIO
from itertools import combinations

import numpy as np
import pytest
from pypdf import PdfReader

from srd_batch import run
from srd_batch.findings.run import Findings
from srd_batch.report.page import write_report
from srd_batch.text.run_account import RunAccount
from tests.batch.pages.conftest import on_screen, open_details
from tests.instances import FIRE_STATION, PLACES, ROADS, small_study

CITY = {"path": str(ROADS), "nodes": str(PLACES), "root": FIRE_STATION, "closures": True}
CITY |= {"raisable": {"street": {"not": "Korkeavuorenkatu"}}, "cutoff": 600}
STUDY = {
    "networks": CITY | {"events": {"parade": {"street": "Pohjoisesplanadi"}}},
    "upgrade": "roads",
    "grid": [{"N": [1, 2], "K": [28, "100%"]}, {"N": 2, "protect": 1}],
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
    return page.locator("#map .legendtext").all_text_contents()


def test_it_opens_with_the_map_and_four_sentences(opened, city):
    page = opened(city / "report.html")
    page.set_viewport_size({"width": 1366, "height": 768})
    results = run(STUDY, city).results
    account = RunAccount(Findings(results.inputs, "helsinki-roads"))
    assert page.locator("#answers dd").all_inner_texts() == [*account.answers.values()]
    assert len(account.answers) == 4
    page.wait_for_function("byId('opening').getBoundingClientRect().bottom <= 768")
    assert page.evaluate("document.body.scrollHeight") < 1150
    assert page.locator(".js-plotly-plot").count() == 1
    assert not re.search(r"SRD|hamming|norm|\bTree|piece|\d{7}", page.inner_text("body"))

    page.check("[value=worst]")
    named = [x for x in page.locator("#map .annotation-text").all_text_contents() if x.isalpha()]
    assert len(named) == 2 and all(street in account.answers["worst"] for street in named)
    assert page.inner_text("#answers .drawn dd") == account.answers["worst"]


def test_by_keyboard_alone(opened, city):
    page = opened(city / "report.html")
    press, width = page.keyboard.press, "byId('map').layout.xaxis.range"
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
    assert page.locator("#map").get_attribute("aria-label").startswith("A map. Protecting")


def choices(page):
    menus = {x.get_attribute("id"): x.input_value() for x in page.locator("select").all()}
    return menus, page.inner_text("#answers .drawn dt"), page.inner_text("#worst .panel p >> nth=0")


def test_a_choice_survives_back_and_can_be_sent(opened, city):
    page = opened(city / "report.html")
    page.click("#fold-worst")
    steps = [choices(page)]
    for menu, value in (("#choose-goal", "K28"), ("#choose-N", "1")):
        page.select_option(menu, value)
        steps.append(choices(page))
    assert "a total budget of 28 and at most 1 road" in steps[-1][2]  # the budget has stayed
    page.check("[value=worst]")
    last, address = choices(page), page.url
    page.goto("about:blank")
    page.go_back()
    assert choices(page) == last and "Closed" in legend(page)
    for step in reversed(steps):
        page.go_back()
        assert choices(page) == step
    page.goto("about:blank")
    page.goto(address)
    assert choices(page) == last


def test_a_map_keeps_its_view_until_it_shows_something_else(opened, city):
    page, width = opened(city / "report.html"), "byId('map').layout.xaxis.range"
    whole = page.evaluate(width)
    page.click("#overview [title='Zoom in']")
    near = page.evaluate(width)
    page.click("#fold-events")
    assert page.evaluate(width) == near != whole
    page.check("[value=worst]")
    assert page.evaluate(width) == whole


def test_by_touch_on_a_phone(browser, city):
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.goto((city / "report.html").as_uri())
        sentence = page.locator("#on-the-map").bounding_box()
        assert 0 < sentence["height"] < page.locator("#map").bounding_box()["y"] < 400
        assert page.evaluate("byId('map').layout.dragmode") is False  # a finger scrolls the page
        page.tap("[value=worst]")
        eastmost = page.evaluate(
            "((x) => x.indexOf(Math.max(...x)))(byId('map').data.find((t) => t.meta === 'loser').x)"
        )
        page.touchscreen.tap(*on_screen(page, "map", "Loses most", eastmost))
        tip = page.wait_for_selector("#map + .tip")
        box = tip.bounding_box()
        assert "Places cut off" in tip.text_content() and 0 <= box["x"] <= 360 - box["width"]
        page.tap("#overview [title='Zoom in']")
        assert page.evaluate("byId('map').layout.dragmode") == "pan"

        open_details(page)
        page.tap("#ranking tbody tr >> nth=9")
        box = page.locator("#ranking-map").bounding_box()
        assert -1 <= box["y"] <= 741 - box["height"]
        cut_off = "[...document.querySelectorAll('td, select, .main-svg')]"
        cut_off += ".filter((x) => x.getBoundingClientRect().right > 360).length"
        assert page.evaluate(cut_off) == 0 and errors == []
        assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("study", [STUDY, small_study()], ids=["city", "tree"])
def test_a_print_has_the_answers_on_its_first_page_and_then_every_section(report, study):
    page = report(study, details=False)
    answers, headings = (page.locator(x).all_inner_texts() for x in ("#answers dd", "h2"))
    first, *others = (
        "".join(unicodedata.normalize("NFKC", sheet.extract_text()).split())
        for sheet in PdfReader(BytesIO(page.pdf(format="A4"))).pages
    )
    assert all("".join(answer.split()) in first for answer in answers) and "Root" in first
    for text in (*headings, "What should be protected?", "The best defence", "Budget K"):
        assert "".join(text.split()) in "".join(others)
    assert page.locator("details[open]").count() == 0


def test_no_two_kinds_of_line_look_alike_without_colour_vision(opened, city):
    page = opened(city / "report.html")
    for scene in ("alone", "event", "worst"):
        page.check(f"[value={scene}]")
        colours = page.evaluate(
            """() => byId("map").data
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
