"""The ranking on the report's map, in a real browser."""

from itertools import combinations

import pytest

from srd_batch import criticality, read_network
from tests.batch.pages.conftest import traces
from tests.instances import FIRE_STATION, PAPER, PLACES, ROADS
from tests.processes import cli

CLOSED = {"path": str(ROADS), "root": FIRE_STATION, "nodes": str(PLACES), "closures": True}


@pytest.mark.parametrize("outputs", [["criticality"], ["results", "plans", "criticality"]])
def test_cut_off_and_delayed_are_told_apart(report, outputs):
    trees = {"city": CLOSED | {"cutoff": 600}, "plain": str(PAPER)}
    page = report({"trees": trees, "grid": {"N": 2}, "outputs": outputs})
    network = read_network(ROADS, FIRE_STATION, nodes=PLACES, closures=True, cutoff=600)
    rows = criticality(network).to_pylist()
    assert traces(page, "ranking-map") == {
        "Root": 1,
        "Destination": 70,
        "Cuts off demand": sum(row["cut_off"] > 0 for row in rows),
        "Only delays demand": sum(row["gain"] > 0 and not row["cut_off"] for row in rows),
    }
    said = page.inner_text("#ranking")
    assert "the cutoff of 600" in said
    assert ("The worst 2 links together add 37,926.1" in said) == ("results" in outputs)
    listed = page.locator("#ranking tr").all_inner_texts()
    assert len(listed) == 11 and f"{rows[0]['gain']:,.0f}" in listed[1]
    page.select_option("#network", "plain")
    assert "1. e1" in page.inner_text("#ranking table")


def test_the_page_of_rank_without_a_root(opened):
    cli("rank", ROADS, "--nodes", PLACES, "--map", "detours.html")
    page = opened("detours.html")
    detours = criticality(ROADS)["detour"]
    assert traces(page, "ranking-map")["Has no way round"] == detours.null_count


def test_every_number_can_be_seen_and_a_row_finds_its_road(opened):
    flags = ["--closures", "--trips", "all", "--upgrade", "roads", "--leave-out", "10%"]
    cli("rank", ROADS, "--nodes", PLACES, *flags, "--map", "ranking.html")
    page = opened("ranking.html")
    boxes = {
        label.text_content().split(".")[0]: label.bounding_box()
        for label in page.locator("#ranking-map .annotation-text-g").all()
    }
    assert {*map(str, range(1, 11))} <= boxes.keys()
    for one, other in combinations(boxes.values(), 2):
        assert any(
            one[at] + one[size] <= other[at] + 1 or other[at] + other[size] <= one[at] + 1
            for at, size in (("x", "width"), ("y", "height"))
        )
    view = "['xaxis', 'yaxis'].map((axis) => byId('ranking-map').layout[axis].range)"
    whole = page.evaluate(view)
    page.click("#ranking tbody tr >> nth=8")
    (left, right), (low, high) = page.evaluate(view)
    lit, pin = page.evaluate(
        """[byId('ranking-map').data.find((x) => x.meta === 'found'),
            byId('ranking-map').layout.annotations.find((x) => /^9\\b/.test(x.text))]"""
    )
    x, y = ([at for at in lit[axis] if at is not None] for axis in "xy")
    assert right - left < whole[0][1] - whole[0][0]
    assert left < min(x) <= pin["x"] <= max(x) < right and low < min(y) <= pin["y"] <= max(y) < high
