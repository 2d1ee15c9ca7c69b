"""The cut and the tree on the report's map, in a real browser."""

from srd_batch import read_network

PLACES = {"node": [*"sabt"], "x": [0, 100, 100, 200], "y": [50, 100, 0, 50]}
LINKS = {"from": [*"ssab"], "to": [*"abtt"], "w": [5, 3, 4, 6], "c": [1, 9, 9, 9]}
ASKED = {"grid": {"K": 1}, "outputs": ["results", "plans", "criticality"]}


def trace(page, name):
    """The last with this name, as its points' places on a grid of 4 by 4."""
    found = page.evaluate(f"byId('worst-map').data.findLast((trace) => trace.name === '{name}')")
    points = zip(found["x"], found["y"], strict=True)
    return {(round(x / 25_000), round(y / 12_500)) for x, y in points if x is not None}


def test_the_map_marks_the_cut_after_the_plan(report):
    network = read_network(
        LINKS, "s", measure="flow", nodes=PLACES, destinations="t", closures=True
    )
    page = report({"trees": network, "measure": "flow"} | ASKED)
    # Today's cut is s→b and a→t. Closing s→a moves it to the two links that leave s.
    assert trace(page, "Narrowest cut") == {(1, 3), (1, 1)}
    assert "takes the maximum flow from 7 to 3. The plan closes 1 link" in page.inner_text("#worst")
    assert "Maximum flow falls by" in page.inner_text("#ranking table")
    assert not {"SRD", "saves", "undefined", "null"} & {*page.inner_text("main").split()}


def test_the_map_draws_the_tree_after_the_plan(report):
    network = read_network(LINKS, measure="spanning", nodes=PLACES, closures=True, cutoff=10)
    page = report({"trees": network, "measure": "spanning"} | ASKED)
    # Without s–a, the link b–t comes in.
    assert trace(page, "New in the spanning tree") == {(2, 0), (4, 2)}
    assert trace(page, "No longer in it") == {(0, 2), (2, 4)}
    assert "connected from 12 to 13" in page.inner_text("#worst")
    assert "A closed link can be rebuilt at a weight of 10" in page.inner_text("#worst")
    assert not {"SRD", "root", "undefined", "null"} & {*page.inner_text("main").split()}
