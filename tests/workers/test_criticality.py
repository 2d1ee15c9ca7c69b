"""Each link's harm alone, against raising it and routing again."""

import csv
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srd_batch import criticality, read_network, read_tree, solve
from tests.instances import (
    FIRE_STATION,
    HELSINKI,
    PLACES,
    ROADS,
    network_of,
    shared,
    tiny_networks,
)
from tests.network_oracle import Oracle


def detour(graph, tail, head, link):
    without = nx.restricted_view(graph, [], [x for x in graph.edges(keys=True) if x[2] == link])
    try:
        return nx.dijkstra_path_length(without, tail, head)
    except nx.NetworkXNoPath:
        return None


@settings(max_examples=250)
@given(
    case=tiny_networks(),
    upgrade=st.sampled_from(["edges", "edges", "nodes", "street"]),
    measure=st.sampled_from(["srd", "srd", "shortest"]),
)
def test_against_the_oracle(case, upgrade, measure):
    units = {"by": upgrade} if upgrade == "street" else upgrade
    rows = criticality(network_of(case), upgrade=units, measure=measure).to_pylist()
    oracle = Oracle(case, measure, upgrade)

    def far(added):
        return np.array([(x @ (oracle.w + added)).min() for x in oracle.paths.values()])

    rooms = dict(zip(oracle.units, oracle.room * oracle.members, strict=True))
    assert {row.get("unit", row.get("edge")) for row in rows} == {
        x
        for x, own in zip(oracle.units, oracle.members, strict=True)
        if (oracle.u > oracle.w) @ own
    }
    assert [row["gain"] for row in rows] == sorted((row["gain"] for row in rows), reverse=True)
    graph = nx.MultiDiGraph()
    for way, ends in oracle.ways.items():
        graph.add_edge(*ends, key=way % len(case["links"]), weight=oracle.w[way])
    for row in rows:
        added = rooms[row.get("unit", row.get("edge"))]
        assert row["gain"] == pytest.approx(oracle.level(added) - oracle.level(0), abs=1e-9)
        if measure == "srd":
            before, after = (np.minimum(far(x), oracle.cutoff) for x in (0, added))
            is_worse, is_cut = after > before + 1e-9, after > oracle.cutoff - 1e-9
            assert row["cut_off"] == oracle.demand[is_worse & is_cut].sum()
            assert row["delayed"] == oracle.demand[is_worse & ~is_cut].sum()
            assert row["cut_off"] + row["delayed"] <= row["traffic"]
        if upgrade == "edges":
            expected = detour(graph, row["parent"], row["child"], int(row["edge"]))
            assert row["detour"] == (None if expected is None else pytest.approx(expected))


@pytest.mark.slow
@pytest.mark.parametrize("closures", [True, False])
def test_on_helsinki_it_equals_raising_each_link_and_running_dijkstra(closures):
    options = {"routes": "divert", "nodes": PLACES, "closures": closures, "cutoff": 600}
    rows = criticality(network := read_network(ROADS, FIRE_STATION, **options)).to_pylist()
    with ROADS.open() as file:
        links = list(csv.DictReader(file))
    with PLACES.open() as file:
        places = list(csv.DictReader(file))
    number = {row["node"]: i for i, row in enumerate(places)}
    demand = np.array([float(row["demand"] or 0) for row in places])
    ends = [[number[link[end]] for link in links] for end in list(links[0])[:2]]
    weight, upper = (np.array([float(link[key]) for link in links]) for key in "wu")
    link_of = {pair: i for i, pair in enumerate(zip(*ends, strict=True))}
    assert len(link_of) == len(links)  # none are parallel, which SciPy would add up

    def distances(link, new, start):
        lengths = np.where(np.arange(len(links)) == link, new, weight)
        return dijkstra(csr_array((lengths, ends), (len(number),) * 2), indices=start)

    today = distances(-1, 0, number[FIRE_STATION])
    demand[np.isinf(today)] = 0
    today = np.minimum(today, 600)
    assert len(rows) == (len(links) if closures else (upper > weight).sum()) == len(network)
    for row in rows:
        link = link_of[tail := number[row["parent"]], head := number[row["child"]]]
        after = distances(link, math.inf if closures else upper[link], number[FIRE_STATION])
        assert row["gain"] == pytest.approx(demand @ (np.minimum(after, 600) - today), abs=1e-9)
        assert row["cut_off"] == demand[after >= 600].sum()
        around = distances(link, math.inf, tail)[head]
        assert row["detour"] == (None if around == math.inf else pytest.approx(around, rel=1e-12))


def test_the_worst_row_is_the_worst_single_closure_of_a_large_city():
    path, depots = shared("data/tntp/ChicagoRegional_net.tntp"), range(100, 1501, 200)
    network = read_network(path, depots, closures=True, destinations="zones", cutoff=240)
    worst = criticality(network)["gain"][0].as_py()
    assert network.baseline_srd + worst == pytest.approx(30_094.393, abs=1e-3)
    assert solve(network, N=1).gain == pytest.approx(worst, rel=1e-12)
    assert solve(network, N=2).srd == pytest.approx(30_740.814, abs=1e-3)


def test_no_detour_passes_through_a_zone(tmp_path):
    lines = ["<NUMBER OF ZONES> 1", "<FIRST THRU NODE> 2", "<END OF METADATA>"]
    ends = [(2, 3, 1), (2, 1, 1), (1, 3, 1), (2, 4, 5), (4, 3, 5), (1, 2, 1)]
    lines += [f"{a} {b} 1 1 {w} 0 0 0 0 1 ;" for a, b, w in ends]
    (path := tmp_path / "zone_net.tntp").write_text("\n".join(lines))
    rows = criticality(path).to_pylist()
    detours = {row["edge"]: row["detour"] for row in rows}
    assert (detours["2→3"], detours["1→3"], detours["2→1"]) == (10, 2, None)


@pytest.mark.parametrize("direction", ["raise", "lower"])
def test_on_a_tree_it_is_traffic_times_room(direction):
    tree = read_tree(HELSINKI, direction=direction, fill={"l": "0.5*w"})
    rows = criticality(tree, direction=direction)
    assert "detour" not in rows.column_names
    expected = np.sort(tree.leaves_below * (tree.u - tree.l))[::-1]
    assert rows["gain"].to_numpy() == pytest.approx(expected)
    streets = criticality(tree, direction=direction, upgrade={"by": "street"})
    best = solve(tree, "bottleneck", N=1, direction=direction, upgrade={"by": "street"})
    assert streets["gain"][0].as_py() == pytest.approx(best.gain)
    assert streets["traffic"][0].as_py() <= tree.leaves < best.edges_upgraded * tree.leaves
