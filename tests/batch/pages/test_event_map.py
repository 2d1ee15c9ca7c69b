"""Events in the report, in a real browser. Its numbers are worked out again by NetworkX."""

import math
from collections import Counter
from itertools import combinations

import pytest

from tests import trip_oracle as oracle
from tests.batch.pages.conftest import traces
from tests.instances import PAPER

CASE = oracle.trip_town(3, side=3, zones=4) | {"cutoff": 50}
LINKS = CASE["links"]
NODES = {"node": (names := sorted({x[end] for x in LINKS for end in ("from", "to")}))}
NODES |= {"x": [100 * int(name[1]) for name in names], "y": [100 * int(name[2]) for name in names]}


def gain(links):
    return oracle.srd(CASE, dict.fromkeys(links, math.inf)) - oracle.srd(CASE)


@pytest.mark.parametrize("more", [{}, {"grid": {"N": [1, 2]}, "outputs": ["results", "events"]}])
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
    assert f"The expected yearly loss is {loss:.6g}, summed over all" in page.inner_text("#events")
    for name, links in hit.items():
        page.click(f"#events td button:text-is('{name}')")
        said, worst = (
            page.inner_text("#event"),
            max(map(gain, combinations(range(len(LINKS)), len(links)))),
        )
        beside = f"as many links ({len(links)}) adds {worst:.6g}, and the event "
        beside += f"{gain(links) / worst:.0%}"
        assert (beside if more else f"N: {len(links)}, K: 100%}}") in said.replace("\n", "")
        assert all(LINKS[i]["street"] in said for i in links)

        losses = Counter()
        for trip in CASE["trips"]:
            one = CASE | {"trips": [trip]}
            losses[trip["origin"]] += oracle.srd(one, dict.fromkeys(links, math.inf)) - oracle.srd(
                one
            )
        marks = traces(page, "event-map")
        assert (marks["Hit"], marks["Loses most"]) == (len(links), len(+losses))
        rows = [
            x.split("\t")
            for x in page.locator("#event table >> nth=1").locator("tbody tr").all_inner_texts()
        ]
        listed = {row[0].split()[1]: float(row[-1]) for row in rows}
        assert listed == pytest.approx(+losses, rel=1e-3)
        assert [*listed.values()] == sorted(listed.values(), reverse=True)


def test_on_a_tree_names_stay_text(report):
    events = {"<b>x</b>": {"edge": "e1"}, "idle": {"w": {"above": 1e9}}}
    page = report({"trees": {"path": str(PAPER), "events": events}})
    assert "<b>x</b>" in page.inner_text("#events table") and traces(page, "event-map")["Hit"] == 1
    assert "1 event hits no link that can be raised: 'idle'" in page.inner_text("#events")
    # On fixed routes, the worst case of any size is a look-up.
    assert "The worst case for as many edges (1) adds 112" in page.inner_text("#event")
