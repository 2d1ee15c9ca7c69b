"""A network's file says which links are in use, and which way they run."""

from pathlib import Path

import networkx as nx
import pyarrow as pa
import pytest

from srd_batch import InputError, criticality, read_network, read_tree, tree_from_network
from srd_batch.study.first_study import draft_for
from tests.instances import FAULTS, FILL, READING, read_fault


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
    assert network("from,to,w,oneway\na,r,1,no\nr,a,7,no\nb,a,1,no\n").distances()["b"] == 2


@pytest.mark.parametrize("cell", ["T", "sometimes"])
def test_an_unclear_direction_is_refused(cell):
    with pytest.raises(InputError, match=f"line 2: oneway = '{cell}' gives no clear direction"):
        network(f"from,to,w,oneway\nr,a,1,{cell}\n")


def test_an_open_switch():
    options = {"columns": {"w": "length_km"}, "fill": FILL}
    with pytest.raises(InputError, match="whatever their 'in_service'"):
        tree_from_network(FAULTS / "open-tie.csv", 0, **options)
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


def test_how_w_is_given_never_changes_the_network():
    for name, root, header, srd in (
        ("crescent.csv", "r", "len", 37),
        ("pg-fill.csv", 1, "cost_s", 60),
    ):
        by_column = read_fault(name, root, columns={"w": header})
        by_rule = read_fault(name, root, fill={"w": f"{header}/60"})
        assert (by_column.baseline_srd, by_rule.baseline_srd * 60) == pytest.approx((srd, srd))
        for array in ("tail", "head", "both_ways"):
            assert (getattr(by_column.graph, array) == getattr(by_rule.graph, array)).all()


@pytest.mark.parametrize("how", [{"columns": {"w": "go"}}, {"fill": FILL | {"w": "go"}}])
def test_a_reverse_cost_of_the_user_s_naming(how):
    columns = how.get("columns", {}) | {"reverse_cost": "return"}
    assert network("from,to,go,return\na,r,9,2\n", **how | {"columns": columns}).baseline_srd == 2


def test_roundabouts_and_motorways_are_one_way_unless_tagged():
    found = read_fault("roundabout.csv", "in")
    assert (found.distances()["z"], found.unreachable) == (22, ["m"])
    assert network("from,to,w,highway,oneway\na,r,1,motorway,no\n").distances() == {"a": 1}


def test_aequilibrae_s_direction():
    assert read_fault("direction.csv", 1, columns={"w": "distance"}).baseline_srd == 55


@pytest.mark.parametrize("pair", ["time_ab,time_ba", "AB_Time,BA_Time", "FT_Minutes,TF_Minutes"])
def test_the_way_back_has_its_own_column(pair):
    rows = f"from,to,oneway,{pair}\na,r,0,9,2\nb,r,-1,,3\nc,r,0,4,\nd,r,0,5,5\n"
    found = network(rows, columns={"w": pair.split(",")[0]})
    assert found.distances() == {"a": 2, "b": 3, "c": 4, "d": 5}
    assert (len(found), found.graph.both_ways.sum()) == (5, 2)


def test_a_column_that_looks_like_a_direction_is_followed_or_ignored():
    with pytest.raises(InputError, match="give --column oneway=oneway_dir_code"):
        read_fault("oneway-dir.csv", "A")
    assert read_fault("oneway-dir.csv", "A", undirected=False).baseline_srd == 20
    assert (
        read_fault("oneway-dir.csv", "A", columns={"oneway": "oneway_dir_code"}).baseline_srd == 30
    )
    with pytest.raises(InputError, match="'other_tags' has directions within it"):
        network('from,to,w,pre_dir,other_tags\nr,a,1,NW,"""oneway""=>""yes"""\n')


def test_lines_with_no_direction_run_both_ways():
    by_length = {"columns": {"w": "length"}}
    assert read_fault("ring.csv", "0 0", **by_length).baseline_srd == 400
    assert read_fault("ring.csv", "0 0", **by_length, undirected=False).baseline_srd == 600
    with pytest.raises(InputError, match=r"--undirected .* --directed"):
        read_network(READING / "ring.csv", "0 0", measure="flow", fill={"w": 1, "c": 1})


def test_two_lines_with_the_same_ends_are_two_streets_unless_they_coincide():
    rows = (
        'oneway,w,geometry\nno,1,"LINESTRING (0 0, 5 5, 9 0)"\nno,1,"LINESTRING (9 0, 5 {}, 0 0)"'
    )
    assert network(rows.format(-5), "0 0").graph.both_ways.all()
    assert not network(rows.format(5), "0 0").graph.both_ways.any()


def test_no_edge_of_a_tree_runs_against_its_direction():
    rows = {"from": [*"ra"], "to": [*"ab"], "w": 1, "oneway": ["yes", "no"]}
    assert read_tree(rows, root="r", fill=FILL).baseline_srd == 2
    with pytest.raises(InputError, match=r"1 edge would be used against .* --undirected"):
        read_tree(rows, root="b", fill=FILL)
    assert read_tree(rows, root="b", fill=FILL, undirected=True).baseline_srd == 2
    graph = nx.DiGraph([("r", "a", {"w": 1}), ("a", "b", {"w": 1})])
    assert read_tree(graph, root="b", fill=FILL).baseline_srd == 2  # as a river's reaches
    with pytest.raises(InputError, match="1 edge would be used against"):
        read_tree(graph, root="a", fill=FILL)


def test_overture_s_one_way_streets():
    def denied(heading, mode=None, during=None):
        when = {"heading": heading, "mode": mode, "during": during}
        return [{"access_type": "denied", "when": when}]

    rules = [denied("backward"), denied("forward", ["car"]), None]
    rules += [denied("backward", ["bicycle"]), denied("backward", during="Mo-Fr")]
    lines = [f"LINESTRING ({x} 9, 0 0)" for x in range(5)]
    names = [{"primary": name} for name in "ABCDE"]
    table = pa.table({"access_restrictions": rules, "names": names, "geometry": lines})
    found = read_network(table, "0 0", fill=FILL | {"w": 1})
    assert (found.unreachable, found.graph.both_ways.tolist()) == (["0 9"], [0, 0, 1, 1, 1])
    assert found.labels["name"].to_pylist() == [*"ABCDE"]


def test_a_graph_that_says_it_is_directed_is_believed_by_rank_and_by_init():
    ring = nx.DiGraph([(i, (i + 1) % 6, {"w": 1}) for i in range(6)])
    assert criticality(ring)["detour"].null_count == 6
    nx.write_graphml(ring, "ring.graphml")
    assert "undirected" not in draft_for("ring.graphml", {}, {})[0].keys


def test_a_link_without_a_parent_is_not_taken_for_a_root():
    links = {"from": [None, "a", "a"], "to": ["a", "b", "c"]}
    options = {"closures": True, "fill": {"w": 1}, "undirected": True}
    assert len(read_network(links, "b", **options)) == 2  # the first row names the top of a tree
    for lost in ("c", "d"):
        with pytest.raises(InputError, match=r"the parent is missing\n"):
            read_network(links | {"to": [lost, "b", "c"]}, "a", **options)
