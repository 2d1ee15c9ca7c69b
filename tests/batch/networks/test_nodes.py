"""Destinations, their demand, and the table of nodes."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from srd_batch import InputError, Study, read_network, read_tree, run, solve
from tests.instances import FILL, all_rows, part_stamps, write_study
from tests.processes import cli

LINKS = {"from": ["r", "a", "a"], "to": ["a", "b", "c"], "w": [1, 2, 4], "u": 9, "c": 1}


@pytest.mark.parametrize(
    ("options", "srd"),
    [
        ({}, 3 + 5),
        ({"routes": "fixed"}, 1 + 3 + 5),
        ({"routes": "fixed", "destinations": "leaves"}, 3 + 5),
        ({"destinations": "all"}, 1 + 3 + 5),
        ({"destinations": ["a", "c", "r"]}, 1 + 5),
        ({"destinations": "a"}, 1),
        ({"nodes": {"a": 10, "b": 0, "c": 2, "r": 7}}, 10 + 10),
        ({"nodes": {"a": 10, "b": 2}, "destinations": "leaves", "fill": {"demand": 1}}, 6 + 5),
        ({"nodes": pd.DataFrame({"id": ["a"], "people": [3]}), "columns": {"demand": "people"}}, 3),
    ],
)
def test_what_counts(options, srd):
    tree = read_tree(LINKS, root="r", **options)
    assert tree.baseline_srd == srd
    assert read_tree(tree.to_arrow()).content_hash == tree.content_hash


def test_the_demand_of_inner_rows_counts_unless_the_leaves_are_asked_for():
    rows = LINKS | {"demand": [10, 1, 0]}
    assert read_tree(rows, destinations="leaves").baseline_srd == 3
    found = solve(rows, "bottleneck", K=1, N=1)
    assert (found.baseline_srd, found.gain) == (13, 11 * 8)


def test_a_graph_brings_its_nodes():
    graph = nx.DiGraph([("r", "a", {"w": 1}), ("a", "b", {"w": 2})])
    nx.set_node_attributes(graph, {"r": -6, "a": 5, "b": 1}, "demand")
    assert read_network(graph, "r", fill=FILL).baseline_srd == 5 + 3
    assert read_tree(graph, fill=FILL).baseline_srd == 5 + 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("node,demand\na,1\na,2", "line 3: 'a' is also in line 2"),
        ("node,demand\na,-1", "line 2: demand = -1 is out of range"),
        ("node,demand,c\na,1,0", "line 2: node_c = 0 is out of range"),
        ("node,demand\n,4\na,1", "line 2: the node is missing"),
        ("node,demand\nQ,1", "none of its nodes is in the network"),
        ("place,demand\na,1", "no column names the nodes"),
    ],
)
def test_a_faulty_table_of_nodes(content, message):
    Path("nodes.csv").write_text(content)
    with pytest.raises(InputError, match=rf"(?s)^nodes\.csv.*{message}"):
        read_network(LINKS, "r", nodes="nodes.csv")


def test_demand_that_is_left_out_is_reported(caplog):
    assert read_network(LINKS, "a", nodes={"r": 1, "b": 1, "z": 1}, leave_out=0.7).baseline_srd == 2
    assert "unreachable, and left out: 'r'" in caplog.text and "left out: 'z'" in caplog.text


def test_tree_check_says_which_column_plays_each_role():
    Path("links.csv").write_text("u,v,length,cost,state\n1,2,5,9,on\n2,3,5,9,on\n1,3,1,9,off\n")
    Path("nodes.csv").write_text("Town plan\n\nid;lon;lat;demand\n2;24,9;60,1;4\n3;24,8;60,2;0\n")
    flags = ["--routes", "fixed", "--root", 1, "--where", "state=on", "--nodes", "nodes.csv"]
    flags += ["--column", "w=length", "--column", "c=none", "--fill", "u=2*w", "--fill", "c=1"]
    lines = {" ".join(x.split()) for x in cli("check", "links.csv", *flags).stdout.split("\n")}
    assert lines >= {
        "parent column 'u'",
        "u filled with 2*w",
        "demand column 'demand' of nodes.csv",
        "serves 1 destination, with a demand of 4",
    }
    assert "from 20 to 40" in cli("solve", "links.csv", *flags, "-K", "100%").stdout


def test_update_notices_the_table_of_nodes():
    Path("in").mkdir()
    pd.DataFrame(LINKS).to_csv("in/links.csv")
    source = {"path": "links.csv", "routes": "fixed", "root": ["r"], "nodes": "nodes.csv"}
    study = write_study({"trees": source, "grid": {"norm": "linf", "K": 0}}, "in/study.json")

    def run_with(nodes, **options):
        Path("in/nodes.csv").write_text(f"node,x,y,demand\nr,0,0,\n{nodes}\n")
        return run(study, "out", inline=True, **options).results.table()["srd"].to_pylist()

    assert run_with("a,1,1,2") == [2]
    with pytest.raises(InputError, match="network changed: 'links'"):
        run_with("a,1,1,3")
    assert run_with("a,1,1,3", update=True) == [3]
    before = part_stamps("out")
    run_with("a,5,5,3", update=True)
    assert len(part_stamps("out").items() - before.items()) == 2  # links and nodes: no results
    assert 5 in all_rows("out")["nodes"]["x"].to_pylist()


def test_a_stored_network_comes_back_whole():
    nodes = {"node": ["r", "a"], "x": [0, -3.5], "y": [1, 2], "c": [2, None], "kind": ["depot", ""]}
    network = read_network(
        LINKS | {"street": "A"}, ["r", "c"], routes="fixed", nodes=nodes, undirected=True
    )
    results = run(Study(trees=network, grid={"K": 1}), inline=True).results
    assert results.network().full_hash == network.full_hash
    assert results.tree().content_hash == read_tree(network).content_hash
