"""How a source is read for a flow or a spanning tree, and what is refused."""

import math

import geopandas as gpd
import networkx as nx
import pytest
import shapely

from srd_batch import (
    InputError,
    Study,
    criticality,
    evaluate,
    read_network,
    read_tree,
    solve,
    tree_from_network,
)
from tests.instances import PAPER, shared

PIPES = {"from": [*"ssab"], "to": [*"abtt"], "capacity": [5, 3, 4, 6], "c": [3, 1, 2, 1]}
TO_T = {"measure": "flow", "root": "s", "destinations": "t"}
TRIANGLE = {"from": [*"abc"], "to": [*"bca"], "w": [1, 2, 5], "u": 9, "c": 1}


def flow(links=PIPES, **keys):
    return solve(links, K=0, **TO_T | keys).baseline_flow


def test_the_columns_of_a_solution():
    found = solve(PIPES, "hamming", K=1, **TO_T)
    row = found.to_dict()
    assert (row["problem"], row["baseline_flow"], row["flow"], row["gain"]) == ("min_flow", 7, 4, 3)
    assert found.srd is None and "srd" not in row and "cut_off" not in row
    assert row["plan"][0]["new_w"] == 0
    assert "takes the maximum flow from 7 to 4. The plan lowers 1 link" in found.summary()
    assert solve(TRIANGLE, N=1, measure="spanning").to_dict()["problem"] == "max_spanning"


def test_capacity_comes_before_w_unless_the_user_chooses(caplog):
    both = PIPES | {"w": [1, 1, 1, 1]}
    assert flow(both) == 7 and "the capacity is 'capacity', and 'w' only a label" in caplog.text
    assert flow(both, columns={"w": "w"}) == 2
    assert flow({"Capacity (l/s)" if k == "capacity" else k: x for k, x in PIPES.items()}) == 7


def test_a_tntp_file_gives_its_capacities():
    network = read_network(
        shared("data/tntp/SiouxFalls_net.tntp"), 1, measure="flow", destinations=[2], closures=True
    )
    # Node 2 is reached from 1 and from 6.
    assert network.case.baseline == pytest.approx(25900.20064 + 4958.180928)


def test_a_destination_takes_its_demand_only_if_there_is_such_a_column(caplog):
    assert flow(nodes={"node": ["t"], "demand": [2.5]}, destinations=None) == 2.5
    assert flow(nodes={"node": ["t"], "x": [0], "y": [0]}) == 7
    with pytest.raises(InputError, match="where is the flow to go"):
        flow(destinations=None)
    assert flow(destinations="all") == 8 and "only the links that leave a root" in caplog.text


def test_the_pieces_of_a_line_keep_its_capacity_but_share_its_length():
    lines = [shapely.LineString([(0, 0), (100, 0)]), shapely.LineString([(25, 0), (25, 50)])]
    layer = gpd.GeoDataFrame({"w": [8, 20], "c": 1}, geometry=lines, crs=3067)
    ends = {"root": "0 0", "undirected": True}
    assert flow(layer, **ends, destinations="100 0") == 8
    assert flow(layer, **ends, destinations="60 1", attach="links") == 8
    assert solve(layer, K=0, measure="spanning", closures=True).spanning == 28


def test_closures_take_a_capacity_to_nothing_and_a_length_to_the_cutoff(caplog):
    found = solve(PIPES | {"l": [2, 2, 2, 2]}, N=1, closures=True, **TO_T)
    assert (found.norm, found.flow, found.cut_off) == ("hamming", 3, None)
    found = solve(TRIANGLE, N=2, measure="spanning", closures=True)
    assert "rebuilt at a weight of 15, which is 3 times the longest link" in caplog.text
    assert (found.spanning, found.cut_off) == (20, 1)
    assert found.plan["new_w"].to_pylist() == [math.inf] * 2
    assert "1 closed link has to be rebuilt, at the cutoff of 15" in found.summary()
    bridge = {"from": [*"abcc"], "to": [*"bcad"], "w": [1, 2, 5, 3]}
    ranked = criticality(bridge, measure="spanning", closures=True, cutoff=9).to_pylist()
    assert [(x["gain"], x["cut_off"]) for x in ranked] == [(6, 1), (4, 0), (3, 0), (0, 0)]


@pytest.mark.parametrize(
    "keys",
    [
        {"root": "t", "destinations": "s", "leave_out": "100%"},
        {"where": {"c": 1}, "destinations": "t"}
        | {"root": "s", "columns": {"w": "none"}, "fill": {"w": 0}},
    ],
)
def test_where_nothing_can_flow_there_is_an_answer_and_a_note(keys, caplog):
    found = solve(PIPES, "hamming", K=5, **TO_T | keys)
    assert (found.status, found.flow, found.edges_upgraded) == ("optimal", 0, 0)
    assert "nothing can flow" in caplog.text
    assert solve(PIPES, "l1", D=0, **TO_T | keys).cost == 0
    assert not any(criticality(PIPES, **TO_T | keys)["gain"].to_pylist())


def test_several_pieces_have_a_forest_and_a_note(caplog):
    apart = {"from": [*"abcx"], "to": [*"bcay"], "w": [1, 2, 5, 4], "u": 9, "c": 1}
    assert solve(apart, N=1, measure="spanning", root="a").spanning == 12
    assert "it is in 2 pieces" in caplog.text and "make no difference" in caplog.text


def test_a_source_that_was_read_for_routes_serves_if_its_numbers_would_be_the_same():
    tree = read_tree(PAPER)
    assert solve(tree, K="100%", measure="spanning").spanning == tree.u.sum()
    assert solve(read_network(TRIANGLE, "a"), N=1, measure="spanning").spanning == 7
    lowered = {"w" if k == "capacity" else k: x for k, x in PIPES.items()} | {"l": 0}
    network = read_network(lowered, "s", direction="lower", destinations="t")
    assert solve(network, N=1, measure="flow").flow == 3
    assert (
        solve(tree_from_network(lowered, "s", direction="lower").tree, K=0, measure="flow").flow
        == 7
    )
    for read, measure in (
        (read_network(lowered | {"capacity": 1}, "s", direction="lower"), "flow"),
        (read_network(lowered | {"demand": 2}, "s", direction="lower"), "flow"),
        (tree, "flow"),
        (read_network(TRIANGLE, "a", closures=True), "spanning"),
    ):
        with pytest.raises(InputError, match=f"read already. Give measure='{measure}'"):
            solve(read, N=1, measure=measure)
    for measure in ("srd", "spanning"):
        with pytest.raises(InputError, match="Ask with measure='flow'"):
            solve(read_network(PIPES, **TO_T), N=1, measure=measure)


def test_no_demand_is_made_up(caplog):
    places = {"node": [*"sabt"], "x": [0, 100, 100, 200], "y": [50, 100, 0, 50]}
    point = gpd.GeoDataFrame({"name": ["town"]}, geometry=[shapely.Point(200, 50)])
    assert flow(nodes=places, destinations=point) == 7
    assert flow(nodes=places, destinations=point.assign(demand=2)) == 2
    assert flow(nodes={"node": [*"at"], "demand": [1, None]}, destinations=[*"at"]) == 8
    assert "Each takes any amount" in caplog.text
    assert flow(PIPES | {"demand": [None, None, 6, 6]}, destinations=None) == 6
    apart = {key: [*values, values[0]] for key, values in PIPES.items()} | {
        "from": [*"ssabx"],
        "to": [*"abtty"],
    }
    with pytest.raises(InputError, match="--leave-out 50%"):
        read_network(apart, **TO_T | {"destinations": [*"ty"]})
    left_out = read_network(apart, **TO_T | {"destinations": [*"ty"], "leave_out": 0.5}).left_out
    assert left_out.sentence().startswith("Some nodes are left out") and not left_out.demand


def test_a_doubtful_capacity_or_a_missing_one_is_refused():
    ends = {key: PIPES[key] for key in ("from", "to", "c")}
    assert flow(ends | {"weight": PIPES["capacity"]}) == 7
    with pytest.raises(InputError, match="Is 'L' a length"):
        flow(ends | {"weight": PIPES["capacity"], "L": 1})
    assert flow(ends | {"cap": PIPES["capacity"], "weight": 100}) == 7
    with pytest.raises(InputError, match="no column for the capacity"):
        flow(ends)


def test_two_pipes_of_one_size_are_not_each_others_way_back():
    pipes = {"from": [*"stsa"], "to": [*"tsat"], "capacity": [10, 10, 1, 1], "c": 1, "oneway": "no"}
    assert flow(pipes) == 21


@pytest.mark.parametrize("back", [[1, 2, 3], [1.5, 2.5, 3.5]])
def test_the_two_rows_of_a_street_are_one_road_of_a_spanning_tree(back):
    star = {"from": [*"aaabcd"], "to": [*"bcdaaa"], "w": [1, 2, 3, *back]}
    ranked = criticality(star, measure="spanning", closures=True, cutoff=9, upgrade="roads")
    assert ranked["gain"].to_pylist() == [8, 7, 6]


def test_an_undirected_graph_needs_no_root_for_its_tree():
    graph = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 2}), (0, 2, {"weight": 5})])
    assert solve(graph, N=1, closures=True, measure="spanning").spanning == 7
    assert "raises" in solve(graph, "l1", K=1, closures=True, measure="spanning").summary()


def test_an_event_can_lower_a_capacity_by_a_factor():
    events = {"event": ["leak"], "parent": ["a"], "child": ["t"], "factor": [0.25]}
    (row,) = evaluate(PIPES, events, **TO_T).to_pylist()
    assert (row["baseline_flow"], row["flow"], row["gain"]) == (7, 4, 3)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        (TO_T | {"root": None}, "maximum flow needs a start"),
        (TO_T | {"direction": "raise"}, "can only lower weights"),
        (TO_T | {"cutoff": 5}, "A cutoff is a distance"),
        (TO_T | {"routes": "fixed"}, "has no routes to keep"),
        (TO_T | {"floor": 5}, "`floor` is a distance from a root"),
        ({"measure": "flow", "trips": "all"}, "Trips go with the SRD alone"),
        ({"measure": "spanning", "trips": "all"}, "Trips go with the SRD alone"),
        ({"measure": "spanning", "direction": "lower"}, "can only raise weights"),
        ({"measure": "spanning", "undirected": False}, "every link is two-way"),
    ],
)
def test_what_is_not_offered_is_refused_before_anything_is_read(keys, says):
    with pytest.raises(InputError, match=says):
        solve("absent.csv", N=1, **keys)
    asked = {key: x for key, x in keys.items() if key in ("measure", "direction", "floor")}
    source = {"path": "absent.csv"} | {key: x for key, x in keys.items() if key not in asked}
    with pytest.raises(ValueError, match=says):
        Study(trees=source, grid={"N": 1}, **asked)


def test_an_infinite_capacity_is_no_limit():
    pipes = {"from": [*"sa"], "to": [*"at"], "capacity": [math.inf, 3]}
    asked = {"root": "s", "destinations": "t", "measure": "flow", "closures": True}
    assert solve(pipes, N=1, **asked).baseline_flow == 3
    with pytest.raises(InputError, match="the flow has no limit either"):
        solve(pipes | {"capacity": [math.inf] * 2}, N=1, **asked)
