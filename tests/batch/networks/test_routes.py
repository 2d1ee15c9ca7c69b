import csv
import random
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srd_batch import InputError, read_network, read_tree, run, tree_from_network
from srd_workers.core.routing.topology import path_sums
from tests.instances import (
    FAULTS,
    FILL,
    FIRE_STATION,
    HELSINKI,
    PLACES,
    ROADS,
    percent,
    shared,
)
from tests.processes import cli


def distances(tree):
    children = tree.to_arrow()["child"].to_pylist()
    return dict(zip(children, path_sums(tree.names.above, tree.w), strict=True))


def links(*rows):
    return [
        {"from": tail, "to": head, "w": w, "name": f"#{i}"}
        for i, (tail, head, w) in enumerate(rows)
    ]


def test_helsinki_distances():
    done = cli("tree", "from-network", ROADS, "--root", "1413816272", "--out", "tree.csv")
    assert distances(read_tree("tree.csv")) == pytest.approx(distances(read_tree(HELSINKI)))
    assert "unreachable" in done.stderr


@pytest.mark.parametrize("name", ["SiouxFalls", "Anaheim", "ChicagoSketch", "ChicagoRegional"])
def test_tntp_networks_agree_with_networkx_and_run(name):
    path = shared(f"data/tntp/{name}_net.tntp")
    head, body = path.read_text().split("<END OF METADATA>")
    through = int(head.split("<FIRST THRU NODE>")[1].split()[0])
    graph = nx.MultiDiGraph()
    for cells in (line.split() for line in body.splitlines()):
        if cells and cells[0].isdigit() and (int(cells[0]) >= through or cells[0] == "1"):
            graph.add_edge(cells[0], cells[1], weight=float(cells[4]))
    tree = tree_from_network(path, 1, fill={"u": "3*w", "c": "0.001*capacity"}).tree
    expected = nx.single_source_dijkstra_path_length(graph, "1")
    assert distances(tree) | {"1": 0} == pytest.approx(expected)
    last_zone = int(head.split("<NUMBER OF ZONES>")[1].split()[0])
    zones = {node: far for node, far in expected.items() if 1 < int(node) <= last_zone}
    network = read_network(path, 1, destinations="zones", fill=FILL)
    assert network.distances() == pytest.approx(zones)
    assert network.baseline_srd == pytest.approx(sum(zones.values()))
    tree.write("tree.csv")
    rows = run({"trees": "tree.csv", "grid": {"K": percent(3)}}, inline=True).results.table(
        K="100%"
    )
    assert rows["srd"].to_pylist() == pytest.approx([3 * tree.baseline_srd] * 2)


def test_parallel_zero_and_looping_links():
    network = links(
        ("s", "a", 5),
        ("s", "a", 2),
        ("s", "a", 2),
        ("a", "a", 0),
        ("a", "b", 0),
        ("b", "a", 0),
        ("x", "s", 1),
    )
    routes = tree_from_network(network, "s", fill=FILL)
    assert (routes.tree.to_arrow()["name"].to_pylist(), routes.unreachable) == (["#1", "#4"], ["x"])
    both_ways = tree_from_network(network, "s", undirected=True, fill=FILL)
    assert distances(both_ways.tree) == {"a": 2, "b": 2, "x": 1}


def test_destinations(caplog):
    network = links(("s", "a", 1), ("a", "b", 1), ("a", "c", 1), ("s", "d", 1), ("x", "s", 1))
    tree = tree_from_network(
        network, "s", destinations=["b", "a", "x"], fill=FILL, leave_out=0.4
    ).tree
    assert set(distances(tree)) == {"a", "b"}
    assert tree.baseline_srd == 1 + 2 and "and left out: 'x'" in caplog.text
    with pytest.raises(InputError, match="destination 'z' is not one of its nodes"):
        tree_from_network(network, "s", destinations=["z"], fill=FILL)
    with pytest.raises(InputError, match="no link leaves the root 'b'"):
        tree_from_network(network, "b", fill=FILL)


def test_tntp_zones_are_not_passed_through_and_a_short_file_is_refused():
    text = "<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n"
    text += "~ a b\n1 2 9 9 1 ;\n2 3 9 9 1 ;\n"
    Path("net.tntp").write_text(text + "1 3 9 9 7 ;\n")
    assert distances(tree_from_network("net.tntp", 1, fill=FILL).tree) == {"2": 1, "3": 7}
    Path("net.tntp").write_text(text)
    with pytest.raises(InputError, match="it has 2 links, but states 3"):
        tree_from_network("net.tntp", 1, fill=FILL)


def test_from_the_fire_station_to_the_places():
    graph = nx.MultiDiGraph()
    with ROADS.open() as roads, PLACES.open() as places:
        graph.add_weighted_edges_from(
            (r["from"], r["to"], float(r["w"])) for r in csv.DictReader(roads)
        )
        demand = {row["node"]: float(row["demand"]) for row in csv.DictReader(places)}
    far = nx.single_source_dijkstra_path_length(graph, FIRE_STATION)
    network = read_network(ROADS, FIRE_STATION, nodes=PLACES)
    assert network.distances() == pytest.approx({n: far[n] for n in demand if demand[n]})
    assert network.baseline_srd == pytest.approx(8873.904)
    # The written tree says which of its inner nodes count.
    cli("tree", "from-network", ROADS, "--root", FIRE_STATION, "--nodes", PLACES, "--out", "t.csv")
    assert read_tree("t.csv").content_hash == read_tree(network).content_hash


def test_tied_routes_go_by_name(caplog):
    trees = [tree_from_network(FAULTS / f"tie{n}.csv", "r", fill=FILL).tree for n in (1, 2)]
    assert [tree.baseline_srd for tree in trees] == [9, 9]  # x hangs from a, and b is a leaf
    assert "routes tie at 1 node: 'x'" in caplog.text
    rounded = links(("r", "a", 0.1), ("a", "x", 0.2), ("r", "x", 0.3))
    assert tree_from_network(rounded, "r", fill=FILL).tree.leaves == 1


@given(
    st.lists(
        st.tuples(*[st.sampled_from("abcdef")] * 2, st.sampled_from([0, 0, 1, 2])), max_size=14
    ),
    st.booleans(),
    st.integers(0, 99),
)
def test_the_order_of_rows_never_matters(rows, undirected, seed):
    table = links(("r", "a", 1), ("s", "b", 0), *rows)
    graph = nx.MultiGraph() if undirected else nx.MultiDiGraph()
    graph.add_weighted_edges_from((row["from"], row["to"], row["w"]) for row in table)
    trees = [
        read_tree(order, routes="fixed", root=["r", "s"], undirected=undirected, fill=FILL)
        for order in (table, random.Random(seed).sample(table, len(table)))
    ]
    first, second = (sorted(tree.to_arrow().to_pylist(), key=str) for tree in trees)
    assert first == second
    assert distances(trees[0]) | {"r": 0, "s": 0} == nx.multi_source_dijkstra_path_length(
        graph, {"r", "s"}
    )


def test_several_roots_are_all_used_and_never_guessed():
    roots, rules = ("--root", "s1", "--root", "s2"), ("--fill", "u=3*w", "--fill", "c=1")
    cli("tree", "from-network", FAULTS / "two-roots.csv", *roots, *rules, "--out", "t.csv")
    tree = read_tree("t.csv", root=["s1", "s2"])
    assert (tree.to_arrow()["parent"].to_pylist(), tree.baseline_srd) == (["s1", "s2"], 2)
    with pytest.raises(InputError, match="second root"):
        read_tree("t.csv")
    with pytest.raises(InputError, match="joins two roots"):
        read_tree(links(("a", "x", 1), ("b", "x", 1)), root=["a", "b"], fill=FILL)


def test_a_closed_link_is_left_out(caplog):
    assert tree_from_network(FAULTS / "inf.csv", "r", fill=FILL).tree.baseline_srd == 3
    assert "left out 1 link whose w is infinite, as in line 3" in caplog.text


def test_a_name_is_the_same_however_its_accents_are_written():
    composed, apart = "T\u00f6\u00f6l\u00f6", "To\u0308o\u0308lo\u0308"
    rows = links(("r", composed, 1), (apart, "x", 2))
    assert read_tree(rows, fill=FILL, destinations=[apart, "x"]).baseline_srd == 4


@pytest.mark.parametrize("stem", ["", "ö", "junc", "junction "])
def test_many_names_of_any_length(stem):
    names = [f"{stem}{number:x}" for number in range(6000)]
    tree = read_tree({"from": names[:-1], "to": names[1:], "w": 1, "u": 1, "c": 1})
    assert (tree.depth, tree.to_arrow()["child"].to_pylist()) == (5999, names[1:])
