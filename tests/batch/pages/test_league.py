"""The league, and the chart of the assumptions."""

import pytest

from srd_batch import open_results
from tests.fleets import GRID, fleet, fleet_rows

HOSTILE = "<img src=x onerror=alert(1)>`"


def test_any_network_opens_from_the_league(report):
    rows = [x | {"feeder": HOSTILE} if x["feeder"] == "F7" else x for x in fleet_rows(30)]
    page = report({"networks": fleet(rows), "grid": GRID}, details=False)
    with open_results("out") as results:
        names = results.league()["tree"].to_pylist()
        gain = results.table(tree=names[-1], norm="hamming", N=1, K="30%")["gain"][0].as_py()
    assert page.locator("#league td button").all_inner_texts() == names[:10]
    assert page.input_value("#network") == names[0]
    page.click("#league tbody tr:nth-child(2) button")
    assert page.input_value("#network") == names[1] and page.is_visible("#opening")
    page.click("#more-leaders")
    page.click("#league tbody tr:last-child button")
    assert page.input_value("#network") == names[-1] and "Rank: 30" in page.inner_text("#about")
    assert f"hamming\t1\t{gain:,.4g}" in page.inner_text("#brief")
    page.go_back()
    assert page.input_value("#network") == names[1]
    page.fill("#search", "<IMG")
    assert page.locator("#league td button").all_inner_texts() == [f"f/{HOSTILE}"]


def test_the_chart_has_a_bar_for_each_assumption(report):
    rows = [{k: x for k, x in row.items() if k != "u"} for row in fleet_rows(1)]
    noise = {"samples": 16, "drivers": True, "demand": {"lognormal": 0.1, "shared": "all"}}
    study = {"networks": fleet(rows), "grid": {"N": 2}, "vary": {"fill.u": ["3*w", "5*w"]}}
    page = report(study | {"uncertainty": noise | {"c": {"uniform": [0.5, 1]}}}, details=False)
    bars, names = page.evaluate("[byId('bars').data[0], byId('bars').layout.yaxis.ticktext]")
    assert [name.strip() for name in names] == ["fill.u", "noise on demand", "noise on c"]
    assert bars["x"][0] == pytest.approx(bars["base"][0])  # twice the room, twice the gain
    assert bars["x"][0] > bars["x"][1] > bars["x"][2] == 0
    assert page.locator("#league").is_hidden()
