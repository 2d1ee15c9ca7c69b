"""A cutoff that nobody chose cuts off only what has no route, and decides no headline."""

import math
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import criticality, evaluate, read_network, run, solve
from srd_batch.findings.run import Findings
from srd_batch.text.run_account import RunAccount
from srd_workers.core.evaluation import one_closure
from tests.instances import DEFAULTS
from tests.processes import cli

BRIDGES = {
    "from": ["a", "a", "a", "a"],
    "to": ["b", "b", "b", "c"],
    "w": [1, 1, 50, 2],
    "name": ["Old Bridge", "New Bridge", "Pass", "Lane"],
}
EVENTS = {
    "flood": {"name": ["Old Bridge", "New Bridge"], "probability": 0.1},
    "slide": {"name": "Lane", "probability": 0.5},
}


def test_those_who_have_a_detour_are_not_cut_off():
    asked = ["--closures", "--root", "depot", "--nodes", DEFAULTS / "cutoff-nodes.csv"]
    printed = " ".join(cli("rank", DEFAULTS / "cutoff.csv", *asked).stdout.split())
    assert "cuts off most is Village Lane" in printed and "delays most is Main Street" in printed
    rows = criticality(DEFAULTS / "cutoff.csv", closures=True, root="depot", nodes=asked[-1])
    assert rows.select(["name", "gain", "cut_off"]).to_pylist()[:2] == [
        {"name": "Village Lane", "gain": 120 * (90 - 2), "cut_off": 120},
        {"name": "Main Street", "gain": 2900, "cut_off": 0},
    ]


def test_an_event_with_a_bypass_adds_its_delay():
    bridge = {"works": {"name": "Bridge"}}
    (row,) = evaluate(DEFAULTS / "cutoff2.csv", bridge, closures=True, root="a").to_pylist()
    assert (row["gain"], row["cut_off"]) == (3, 0)


def test_a_way_past_the_cutoff_is_still_a_way():
    """No single closure leaves more than 1, so the cutoff is 3. Two leave the pass of 50."""
    found = solve(BRIDGES, root="a", destinations="b", closures=True, N=2, raisable={"w": 1})
    assert (found.cutoff, found.srd, found.cut_off) == (3, 3, 0)
    assert "lengthens the way to the only destination, from 1 to 50" in found.in_plain_words()
    stated = solve(BRIDGES, root="a", destinations="b", closures=True, N=2, cutoff=3)
    assert stated.cut_off == 1
    nearest = solve(BRIDGES, root="a", destinations="b", closures=True, N=2, measure="shortest")
    assert "from 1 to 50" in nearest.in_plain_words()


def test_the_expected_loss_is_told_as_delay_and_as_demand_cut_off():
    network = read_network(BRIDGES, "a", closures=True, events=EVENTS)
    with run({"networks": network, "outputs": ["events"]}, "out", inline=True).results as results:
        (row,) = results.expected_loss().to_pylist()
        said = RunAccount(Findings(results.inputs, network.name)).answers["event"]
    assert (row["delay"], row["cut_off"]) == (pytest.approx(0.1 * 49), 0.5)
    assert "cuts off most is 'slide'" in said and "delays most is 'flood'" in said
    printed = " ".join(cli("show", "out").stdout.split())
    assert "a delay of 4.9, summed over all 2 destinations, and a demand of 0.5 cut off." in printed


def test_a_link_that_cuts_off_a_few_can_still_delay_most():
    """The high street has a shop on it, and carries everyone to the town."""
    links = {
        "from": ["r", "shop", "r", "r", "r"],
        "to": ["shop", "town", "town", "farm", "mill"],
        "w": [1, 1, 4, 1, 1],
        "name": ["High Street", "Upper Street", "Ring", "Farm Lane", "Mill Lane"],
    }
    links = {
        key: [*x, {"from": "farm", "to": "mill", "w": 1, "name": "Path"}[key]]
        for key, x in links.items()
    }
    network = read_network(
        links, "r", closures=True, nodes={"shop": 1, "town": 100, "farm": 150, "mill": 1}
    )
    with run({"networks": network, "outputs": ["criticality"]}, "out", inline=True).results as x:
        said = RunAccount(Findings(x.inputs, network.name)).answers["alone"]
    assert "cuts off most is Farm Lane" in said and "delays most is High Street" in said


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), with_trips=st.booleans())
def test_it_is_three_times_the_longest_way_by_networkx(seed, with_trips):
    random = np.random.default_rng(seed)
    ends = [(i, (i + 1) % 7) for i in range(7)] + random.integers(9, size=(7, 2)).tolist()
    links = [
        {
            "from": a,
            "to": b,
            "w": int(random.choice([1, 1, 2, 3, 40])),
            "oneway": random.random() < 0.6,
        }
        for a, b in ends
    ]
    start = {"trips": "all"} if with_trips else {"root": 0}
    with patch.object(one_closure, "_QUICKLY_SCANNED", 100 * (seed % 2)):
        network = read_network(links, closures=True, destinations=[*range(1, 7)], **start)
    graph = network.graph

    def longest(without):
        roads = nx.MultiDiGraph()
        roads.add_nodes_from(range(len(network.nodes)))
        for i in set(range(len(graph))) - {without}:
            roads.add_edge(graph.tail[i], graph.head[i], weight=graph.weight[i])
            if graph.both_ways[i]:
                roads.add_edge(graph.head[i], graph.tail[i], weight=graph.weight[i])
        places = np.flatnonzero(graph.is_destination)
        found = (
            nx.shortest_path_length(roads, x, weight="weight")
            for x in (places if with_trips else graph.roots)
        )
        ways = [x.get(place, math.inf) for x in found for place in places]
        return max(x for x in (0, *ways) if x < math.inf), ways.count(math.inf)

    today, after = longest(None)[0], [longest(i) for i in range(len(graph))]
    left = max(way for way, _ in after)
    assert network.cutoff == 3 * (left if left > 3 * today else today)
    assert sorted(criticality(network)["cut_off"].to_pylist()) == sorted(n for _, n in after)


@pytest.mark.parametrize(
    "start", [{"root": "a"}, {"trips": {"origin": ["a", "a"], "destination": ["b", "c"]}}]
)
def test_demand_past_a_stated_cutoff_is_no_traffic_anywhere(start):
    links = {"from": ["a", "b"], "to": ["b", "c"], "w": [1, 10]}
    network = read_network(links, closures=True, cutoff=5, **start)
    assert network.traffic.tolist() == criticality(network)["traffic"].to_pylist() == [1, 0]
