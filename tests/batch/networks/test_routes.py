from pathlib import Path

import networkx as nx
import pytest

from srd_batch import InputError, read_tree, run, tree_from_network
from srd_workers.core.topology import path_sums
from tests.instances import HELSINKI, ROOT, percent, shared
from tests.processes import cli

FILL = {"u": "3*w", "c": 1}


def distances(tree):
    children = tree.to_arrow()["child"].to_pylist()
    return dict(zip(children, path_sums(tree.names.above, tree.w), strict=True))


def links(*rows):
    return [
        {"from": tail, "to": head, "w": w, "name": f"#{i}"}
        for i, (tail, head, w) in enumerate(rows)
    ]


def test_helsinki_distances():
    roads = ROOT / "scenarios" / "helsinki-roads.csv"
    done = cli("tree", "from-network", roads, "--root", "1413816272", "--out", "tree.csv")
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
    assert distances(tree) | {"1": 0} == pytest.approx(
        nx.single_source_dijkstra_path_length(graph, "1")
    )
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
    tree = tree_from_network(network, "s", destinations=["b", "a", "x"], fill=FILL).tree
    assert set(distances(tree)) == {"a", "b"}
    assert "cannot be reached: 'x'" in caplog.text and "not a leaf of the SRD: 'a'" in caplog.text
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
