"""The ranking on the report's map, in a real browser."""

import pytest

from srd_batch import criticality, read_network
from tests.instances import FIRE_STATION, PAPER, PLACES, ROADS
from tests.processes import cli

CLOSED = {"path": str(ROADS), "root": FIRE_STATION, "nodes": str(PLACES), "closures": True}


def lines_by_name(page):
    """How many links are drawn under each name of the legend. Each ends with a null."""
    return page.evaluate(
        """() => {
            const found = {};
            const named = byId("overview").data.filter((trace) => trace.legendgroup);
            for (const { legendgroup: name, x } of named)
                found[name] = (found[name] ?? 0) + x.filter((at) => at === null).length;
            return found;
        }"""
    )


@pytest.mark.parametrize("outputs", [["criticality"], ["results", "plans", "criticality"]])
def test_cut_off_and_delayed_are_told_apart(report, outputs):
    trees = {"city": CLOSED | {"cutoff": 600}, "plain": str(PAPER)}
    page = report({"trees": trees, "grid": {"N": 2}, "outputs": outputs})
    network = read_network(ROADS, FIRE_STATION, nodes=PLACES, closures=True, cutoff=600)
    rows = criticality(network).to_pylist()
    assert lines_by_name(page) == {
        "Cuts off demand": sum(row["cut_off"] > 0 for row in rows),
        "Only delays demand": sum(row["gain"] > 0 and not row["cut_off"] for row in rows),
    }
    said = page.inner_text("#ranking-findings")
    assert "the cutoff of 600" in said
    assert ("The worst 2 links together add 37,926.1" in said) == ("results" in outputs)
    listed = page.locator("#ranking-table tr").all_inner_texts()
    assert len(listed) == 11 and f"{rows[0]['gain']:,.0f}" in listed[1]
    if "results" in outputs:
        found = page.inner_text("#findings")
        assert "cuts off 70 of the 70 destinations" in found and "It delays no others" in found
    page.select_option("#tree", "plain")
    assert not page.is_visible("[value=alone]") and "1. e1" in page.inner_text("#ranking-table")


def test_the_page_of_rank_without_a_root(opened):
    cli("rank", ROADS, "--nodes", PLACES, "--map", "detours.html")
    page = opened("detours.html")
    detours = criticality(ROADS)["detour"]
    assert lines_by_name(page)["Has no way round"] == detours.null_count
