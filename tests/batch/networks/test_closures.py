"""`closures`, `raisable` and conditions, as they are read."""

import json
import math
from pathlib import Path

import pytest

from srd_batch import InputError, Study, read_network, read_tree, run, solve
from tests.instances import shared
from tests.processes import cli

# Two ways from r to c, by a and by b, and then a bridge to the island.
LINKS = {
    "from": ["r", "a", "r", "b", "c"],
    "to": ["a", "c", "b", "c", "island"],
    "w": [1, 1, 2, 3, 4],
    "street": ["North", "North", "South", "South", "Bridge"],
    "kind": [1, 1, 2, 2, 3],
    "depth": ["0.1", "0.5", "", "0.3", "2"],
}
TREE = {"parent": ["r", "r"], "child": ["a", "b"], "w": 1, "u": [5, 9], "c": 3}


def raisable(**options):
    network = read_network(LINKS, "r", closures=True, **options)
    return [i for i, room in enumerate(network.graph.room) if room]


def test_closures_need_no_u_no_c_and_no_cutoff(caplog):
    network = read_network(LINKS, "r", closures=True)
    assert (network.routes, network.cutoff) == ("divert", 3 * 6)
    assert "counts as 18 away" in caplog.text
    found = solve(network, N=1)
    assert (found.norm, found.percent, found.cost) == ("hamming", 100, 1)
    # Closing r→a cuts off a, and delays c and the island by 3 each.
    assert (found.gain, found.cut_off) == (17 + 3 + 3, 1)
    assert found.plan["new_w"].to_pylist() == [math.inf]
    assert "closes 1 link" in found.summary() and "cutoff of 18" in found.summary()
    assert solve(network, N=2).cut_off == 4 and solve(network, K=0).cut_off == 0


def test_closures_ignore_the_files_u_and_keep_its_c():
    links = LINKS | {"u": ["?", 0, 2, 3, ""], "c": [5, 5, 5, 5, 2]}
    found = solve(links, K=4, root="r", closures=True, cutoff=100)
    assert (found.gain, found.cost, found.plan["edge"].to_pylist()) == (94, 2, ["c→island"])


@pytest.mark.parametrize("norm", ["linf", "bottleneck", "l1", "hamming"])
def test_n_alone_has_budget_to_spare(norm):
    found = solve(LINKS, norm, N=2, root="r", closures=True, cutoff=100)
    assert (found.srd, found.cut_off) == (400, 4)
    assert solve(TREE, norm, N=1).gain == 8


def test_demand_at_the_cutoff_today_is_not_cut_off_by_a_plan():
    assert solve(LINKS, N=2, root="r", closures=True, cutoff=6).cut_off == 3


def test_a_zones_connectors_are_never_closed():
    path = shared("data/tntp/Anaheim_net.tntp")
    network = read_network(path, [5, 15, 25, 35], closures=True, destinations="zones", cutoff=60)
    assert network.baseline_srd == pytest.approx(224.995, abs=1e-3)
    levels = [solve(network, N=limit).srd for limit in (1, 2, 3)]
    assert levels == pytest.approx([278.735, 332.421, 385.852], abs=1e-3)


@pytest.mark.parametrize(
    ("conditions", "chosen"),
    [
        ({"street": "bridge"}, [4]),
        ({"kind": {"not": 3}}, [0, 1, 2, 3]),
        ({"kind": {"not": [1, 3.0]}}, [2, 3]),
        ({"depth": {"above": 0.3}}, [1, 4]),
        ({"depth": {"at_least": 0.3, "below": 2}}, [1, 3]),
        ({"depth": {"at most": 0.3}, "street": {"not": "North"}}, [3]),
    ],
)
def test_raisable_and_where_choose_alike(conditions, chosen):
    assert raisable(raisable=conditions) == chosen
    root = LINKS["from"][chosen[0]]
    kept = read_network(LINKS, root, closures=True, where=conditions)
    assert kept.graph.weight.tolist() == [LINKS["w"][row] for row in chosen]


def test_an_edge_that_is_not_raisable_needs_no_bound():
    tree = read_tree(TREE | {"u": [5, None]}, raisable={"child": "a"})
    assert tree.u.tolist() == [5, 1]
    tree = read_tree(TREE | {"l": 0}, raisable={"child": "a"}, direction="lower")
    assert tree.l.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routes": "fixed"}, "Leave out `routes: fixed`"),
        ({"direction": "lower"}, "Leave out `direction: lower`"),
        ({"raisable": {"depth": {"over": 1}}}, "unknown test 'over'"),
        ({"raisable": {"depth": {"above": "deep"}}}, "takes one number"),
        ({"raisable": {"street": {"above": 1}}}, "'North' is not a finite number"),
        ({"raisable": {"depth": {"above": 9}}}, "no row meets all the conditions of `raisable`"),
        ({"raisable": {"street": "West"}}, "no row has 'West'"),
        ({"raisable": {"bridge": True}}, "bridge"),
        ({"raisable": "bridge"}, "give columns and their values"),
    ],
)
def test_faults(options, message):
    with pytest.raises(InputError, match=message):
        raisable(**options)


def test_a_network_that_has_been_read_cannot_be_closed_afterwards():
    with pytest.raises(InputError, match="read already"):
        solve(read_network(LINKS, "r", fill={"u": 9, "c": 1}), N=1, closures=True)


def test_the_flags():
    Path("links.json").write_text(json.dumps(LINKS))
    flags = ["--closures", "--root", "r", "--raisable", "kind!=1", "--raisable", "depth>=0.3"]
    found = json.loads(cli("solve", "links.json", *flags, "-N", 2, "--json").stdout)
    assert [edge["edge"] for edge in found["plan"]] == ["c→island"] and found["cut_off"] == 1
    assert "write it as in" in cli("solve", "links.json", "--where", "kind", status=2).stderr


def test_a_study_adds_cut_off_only_with_closures():
    Path("links.json").write_text(json.dumps(LINKS))
    slower = {"path": "links.json", "root": "r", "routes": "fixed", "fill": {"u": 9, "c": 1}}
    with run({"trees": {"slower": slower}, "grid": {"N": [1, 2]}}, "out").results as results:
        assert "cut_off" not in results.table().column_names and len(results.table()) == 4
    trees = {"slower": slower, "closed": {"path": "links.json", "root": "r", "closures": True}}
    with run({"trees": trees, "grid": {"N": [1, 2]}}, "out", update=True).results as results:
        rows = results.table(columns=["norm", "cut_off"]).to_pydict()
        assert rows == {"norm": ["hamming"] * 4, "cut_off": [1, 4, 0, 0]}
        assert results.network("closed").cutoff == 18
        assert solve(results.tree("closed"), N=1).cut_off == 1


def test_limits_alone_beside_curves_still_ask_for_curves_alone():
    study = Study(trees="x.csv", grid={"N": 3}, outputs=["results", "frontier"])
    assert study.grid[0].K == []
