"""A network's file says which links are in use, and which way they run."""

from pathlib import Path

import pytest

from srd_batch import InputError, read_network, tree_from_network
from tests.instances import FAULTS, FILL


def network(content, root="r", **options):
    Path("links.csv").write_text(content)
    return read_network("links.csv", root, **{"fill": FILL} | options)


@pytest.mark.parametrize(
    ("name", "root", "w", "srd"),
    [
        ("undirected.json", "r", "weight", 2),
        ("gmns-mixed.csv", 1, "length", 2),
        ("reverse-cost.csv", 1, "length_m", 15),
    ],
)
def test_a_stated_direction_is_obeyed(name, root, w, srd):
    tree = tree_from_network(FAULTS / name, root, columns={"w": w}, fill=FILL).tree
    assert (tree.baseline_srd, set(tree.c)) == (srd, {1})


def test_the_user_has_the_last_word(caplog):
    options = {"columns": {"w": "length"}, "fill": FILL}
    assert (
        read_network(FAULTS / "gmns-mixed.csv", 1, undirected=False, **options).baseline_srd == 11
    )
    assert "every link runs one way, whatever 'directed' says" in caplog.text
    options["columns"]["directed"] = None
    assert read_network(FAULTS / "gmns-mixed.csv", 1, **options).baseline_srd == 11


def test_pgrouting_costs_are_the_weights_of_each_direction():
    rows = "source,target,cost,reverse_cost\na,r,9,2\na,b,-1,1\nb,r,3,3\nr,c,-1,-1\nc,b,1,5\n"
    found = network(rows)
    assert found.distances() == {"a": 2, "b": 3, "c": 8}
    assert (len(found), found.graph.both_ways.sum()) == (6, 1)
    minutes = network(rows, fill=FILL | {"w": "cost/2"})
    assert minutes.distances() == {"a": 1, "b": 1.5, "c": 4}


@pytest.mark.parametrize(
    ("forward", "both", "backward"), [("yes", "no", "-1"), ("F", "B", "T"), ("FT", "", "TF")]
)
def test_oneway(forward, both, backward):
    rows = f"from,to,w,oneway\na,r,1,{both}\nb,r,1,{forward}\nc,r,1,{backward}\n"
    assert network(rows).distances() == {"a": 1, "c": 1}


def test_oneway_adds_no_direction_that_has_a_row_of_its_own():
    rows = "from,to,w,oneway,open\na,r,1,False,1\nr,a,7,False,{}\nr,b,1,True,1\n"
    assert network(rows.format(1)).distances() == {"a": 7, "b": 1}
    assert network(rows.format(0), where={"open": True}).distances() == {"b": 1}
    # With one row per street, two streets between the same nodes are not each other's reverse.
    streets = "from,to,w,oneway\na,r,1,no\nr,a,7,no\nb,a,1,no\nc,b,1,no\nd,c,1,no\n"
    assert network(streets).distances()["d"] == 4


@pytest.mark.parametrize("cell", ["T", "sometimes"])
def test_an_unclear_direction_is_refused(cell):
    with pytest.raises(InputError, match=f"line 2: oneway = '{cell}' gives no clear direction"):
        network(f"from,to,w,oneway\nr,a,1,{cell}\n")


def test_an_open_switch(caplog):
    options = {"columns": {"w": "length_km"}, "fill": FILL}
    assert tree_from_network(FAULTS / "open-tie.csv", 0, **options).tree.baseline_srd == 2.5
    assert "whatever its 'in_service'" in caplog.text
    for yes in (True, "true", 1, ["YES"]):
        routes = tree_from_network(FAULTS / "open-tie.csv", 0, where={"in_service": yes}, **options)
        assert routes.tree.baseline_srd == 3


def test_where_takes_lists_and_refuses_what_no_row_has(caplog):
    rows = "from,to,w,kind,kv\nr,a,1,Main,20.0\nr,b,2,side,20\nr,c,oops,track,20\nr,d,1,main,0.4\n"
    chosen = {"kind": ["main", "side", "mian"], "kV": 20}
    assert network(rows, where=chosen).distances() == {"a": 1, "b": 2}
    assert "no row has 'mian' in 'kind'" in caplog.text
    with pytest.raises(InputError, match=r"no row has 'x' in 'kind'\. It has 'Main', 'side'"):
        network(rows, where={"kind": "x"})
    with pytest.raises(InputError, match="line 4: w = 'oops'"):
        network(rows, where={"kind": ["side", "track"]})
