"""Events in the report, in a real browser. Its numbers are worked out again by NetworkX."""

import math
from collections import Counter
from itertools import combinations

import pytest

from tests import trip_oracle as oracle
from tests.instances import PAPER

CASE = oracle.trip_town(3, side=3, zones=4) | {"cutoff": 50}
LINKS = CASE["links"]
NODES = {"node": (names := sorted({x[end] for x in LINKS for end in ("from", "to")}))}
NODES |= {"x": [100 * int(name[1]) for name in names], "y": [100 * int(name[2]) for name in names]}


def gain(links):
    return oracle.srd(CASE, dict.fromkeys(links, math.inf)) - oracle.srd(CASE)


def drawn(page, chart, name):
    """How many lines, or else marks, have this name in the legend."""
    x = page.evaluate(f"byId('{chart}').data.find((trace) => trace.name === '{name}').x")
    return x.count(None) or len(x)


@pytest.mark.parametrize(
    "more", [{}, {"grid": {"N": 2}, "outputs": ["results", "plans", "events"]}]
)
def test_each_event_is_on_the_map_beside_the_worst_case_of_its_size(report, more):
    used = oracle.traffic(CASE).nonzero()[0].tolist()
    hit = {"one": used[:1], "two": used[1:3]}
    events = [
        {"event": name, "from": LINKS[i]["from"], "to": LINKS[i]["to"], "probability": 0.25}
        for name, links in hit.items()
        for i in links
    ]
    page = report({"trees": oracle.read(CASE, closures=True, nodes=NODES, events=events)} | more)
    loss = sum(map(gain, hit.values())) / 4
    assert f"The expected yearly loss is {loss:.6g}." in page.inner_text("#event-findings")
    for name, links in hit.items():
        page.select_option("#event", name)
        worst = max(map(gain, combinations(range(len(LINKS)), len(links))))
        assert f"adds {gain(links):.6g}." in page.inner_text("#event-caption")
        beside = page.inner_text("#event-worst-caption")
        assert f"as many links ({len(links)}) adds {worst:.6g}" in beside
        assert f"the event does {gain(links) / worst:.0%} of that" in beside
        assert (
            drawn(page, "event-map", "Hit") == drawn(page, "event-worst-map", "Hit") == len(links)
        )

        losses = Counter()
        for trip in CASE["trips"]:
            one = CASE | {"trips": [trip]}
            lost = oracle.srd(one, dict.fromkeys(links, math.inf)) - oracle.srd(one)
            losses.update({trip["origin"]: lost, trip["destination"]: lost})
        assert drawn(page, "event-map", "Loses most") == len(+losses)
        first = page.locator("#event-losers td").first.inner_text()
        assert losses[first] == pytest.approx(max(losses.values()))


def test_with_no_map_there_is_the_table_and_names_stay_text(report):
    events = {"<b>x</b>": {"edge": "e1"}, "idle": {"w": {"above": 1e9}}}
    page = report({"trees": {"path": str(PAPER), "events": events}})
    assert "<b>x</b>" in page.inner_text("#event-table") and not page.is_visible("#event-map")
    assert "1 event hits no link that can be raised: 'idle'" in page.inner_text("#event-findings")
