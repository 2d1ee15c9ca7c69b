"""Where lines with no node columns meet, and what their pieces weigh."""

import itertools
import math

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import InputError, read_network, read_tree
from tests.instances import FILL, read_fault

BY_LENGTH = {"columns": {"w": "length"}, "undirected": True}


def joined(*lines, root="0 0", **options):
    """Each line is a list of points."""
    rows = {"geometry": [shapely.LineString(line).wkt for line in lines]}
    return read_network(rows, root, fill=FILL, **BY_LENGTH | options)


@pytest.mark.parametrize(
    ("name", "root", "place", "right", "at_ends_only"),
    [
        ("tjunction.csv", "0 0", "100 100", 200, 400),
        ("nearmiss.csv", "0 0", "100 100", 200, 1000),
        ("overture.parquet", "10 50", "10.001 50.001", 182.925, 326.315),
        ("overpass.csv", "-100 0", "0 100", 400, 400),
    ],
)
def test_lines_meet_where_they_should(name, root, place, right, at_ends_only):
    options = BY_LENGTH | {"destinations": place}
    assert read_fault(name, root, **options).baseline_srd == pytest.approx(right, 1e-5)
    strict = read_fault(name, root, junctions="ends", snap=0, **options)
    assert strict.baseline_srd == pytest.approx(at_ends_only, 1e-5)


def test_pieces_keep_their_id_and_share_the_weight():
    lines = ["LINESTRING (0 0, 400 0)", "LINESTRING (100 0, 100 50)"]
    rows = {"edge": ["main", "side"], "w": [8, 1], "u": [12, 1], "c": [7, 1], "demand": [5, 2]}
    tree = read_tree(rows | {"street": ["Main", "Side"], "geometry": lines})
    assert tree.to_arrow().to_pydict() == {
        "edge": ["main", "main", "side"],
        "parent": ["0 0", "100 0", "100 0"],
        "child": ["100 0", "400 0", "100 50"],
        "w": [2, 6, 1],
        "u": [3, 9, 1],
        "c": [7, 7, 1],
        "demand": [None, 5, 2],
        "geometry": ["LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 400 0)", lines[1]],
        "street": ["Main", "Main", "Side"],
    }


def test_pieces_run_the_way_of_their_line():
    lines = ["LINESTRING (400 0, 300 0, 200 0, 0 0)", "LINESTRING (100 0, 100 50)"]
    backward = read_network({"w": [8, 1], "oneway": [-1, 1], "geometry": lines}, "0 0", fill=FILL)
    assert backward.distances() == {"100 0": 2, "400 0": 8, "100 50": 3}
    rows = {"cost": [4, 1], "reverse_cost": [8, -1], "geometry": lines}
    two_links = read_network(rows, "0 0", fill=FILL)  # which share every vertex
    assert (len(two_links), two_links.distances()) == (5, backward.distances())


def test_crossings_are_counted_or_joined(caplog):
    cross = [(0, 0), (100, 0)], [(50, -50), (50, 50)]
    with pytest.raises(InputError, match=r"--junctions crossings .* --junctions vertices"):
        joined(*cross)
    assert joined(*cross, junctions="vertices").distances() == {"100 0": 100}
    assert "lines cross without meeting at 1 place, such as '50 0'" in caplog.text
    caplog.clear()
    assert joined(*cross, junctions="crossings").distances()["50 50"] == 100
    assert "without meeting" not in caplog.text


def test_a_bridge_meets_nothing_below_it(caplog):
    bridge, road = [(0, 0, 0), (50, 0, 8), (100, 0, 0)], [(50, -50, 0), (50, 0, 0), (50, 50, 0)]
    assert joined(bridge, road, junctions="crossings", snap=10).distances() == {"100 0": 100}
    assert "at 1 place, such as '50 0'. They differ in height" in caplog.text
    names = read_fault("overpass.csv", "-100 0", **BY_LENGTH).distances()
    assert (names["0 0 8"], names["0 0 0"]) == (100, 500)


@pytest.mark.parametrize("crs", [4326, 3857, 3067, "+proj=utm +zone=35 +units=us-ft"])
@pytest.mark.parametrize("past", [-0.4, 0.4])
def test_snap_is_in_metres_on_the_ground(crs, past, caplog):
    x, y = 500_000, 6_700_000
    lines = [[(x, y), (x, y + 200)], [(x + 100, y + 100), (x - past, y + 100)]]
    layer = gpd.GeoSeries(map(shapely.LineString, lines), crs=3067).to_crs(crs).to_frame("geometry")
    root = "{} {}".format(*layer.geometry[0].coords[0])

    def reached(**options):
        return read_network(layer, root, fill=FILL, **BY_LENGTH, **options).destinations

    with pytest.raises(InputError, match=r"--snap 1 .* --snap 0.02"):
        reached(junctions="vertices")
    assert [reached(junctions="vertices", snap=x) for x in (0.02, 0.35, 0.45)] == [1, 1, 3]
    assert "a line stops within 1 m of another at 1 place" in caplog.text


def test_a_line_with_close_vertices_does_not_shrink():
    dense = [(x, 0) for x in range(101)]
    beside = [(x + 0.5, 1) for x in range(100)]
    found = joined(dense, dense[::-1], beside, [(100, 0), (200, 0)], snap=3)
    assert found.distances()["200 0"] == pytest.approx(200, abs=6)


def test_a_line_may_end_on_itself_or_have_several_parts():
    assert joined([(0, 0), (90, 0), (90, 40), (60, 40), (60, 0)]).distances() == {"60 0": 60}
    parts = ["MULTILINESTRING ((0 0, 10 0), (20 0, 50 0))", "LINESTRING (10 0, 20 0)"]
    found = read_network({"w": [4, 9], "geometry": parts}, "0 0", fill=FILL)
    assert found.distances() == {"10 0": 1, "20 0": 10, "50 0": 13}


def test_a_line_across_the_date_line_is_cut_on_its_way():
    lines = [(179.99, -17), (-179.99, -17)], [(-179.995, -17), (-179.995, -17.01)]
    found = joined(*lines, root="179.99 -17", crs="EPSG:4326").distances()
    assert found["-179.995 -17"] == pytest.approx(0.75 * found["-179.99 -17"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"junctions": "vertex"}, "unknown junctions 'vertex'"),
        ({"snap": -1}, "snap is a distance in metres, such as"),
        ({"snap": "5%"}, "snap is a distance in metres"),
        ({"snap": 500}, "every line is shorter than the `snap`"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        joined([(0, 0), (9, 0)], [(9, 0), (9, 9)], **options)


def test_columns_that_name_the_nodes_are_believed():
    assert read_fault("links-ids.csv", 1).baseline_srd == 600
    with pytest.raises(InputError, match="`junctions` and `snap` do nothing"):
        read_fault("links-ids.csv", 1, snap=500)


POINTS = st.tuples(st.integers(0, 6), st.integers(0, 6))
LINES = st.lists(st.lists(POINTS, min_size=2, max_size=4, unique=True), min_size=1, max_size=6)


@settings(max_examples=150)
@given(LINES, st.sampled_from(["vertices", "crossings"]), st.randoms())
def test_against_a_graph_of_single_segments(lines, rule, random):
    """The oracle cuts each segment at every point where the rule lets another line meet it."""
    segments = [shapely.LineString(pair) for line in lines for pair in itertools.pairwise(line)]
    meeting = {line[i] for line in lines for i in (0, -1)}
    if rule == "crossings":
        common = (a.intersection(b) for a, b in itertools.combinations(segments, 2))
        meeting |= {*map(tuple, shapely.get_coordinates([*common]).tolist())}
    graph = nx.Graph()
    for segment in segments:
        on = {x for x in meeting if segment.distance(shapely.Point(x)) < 1e-9} | {*segment.coords}
        for pair in itertools.pairwise(sorted(on, key=lambda x: math.dist(x, segment.coords[0]))):
            graph.add_edge(*(tuple(np.round(x, 6)) for x in pair), weight=math.dist(*pair))
    right = nx.single_source_dijkstra_path_length(graph, root := lines[0][0])

    random.shuffle(lines)
    found = joined(*lines, root="{} {}".format(*root), junctions=rule, leave_out="100%")
    far = {tuple(np.round([*map(float, k.split())], 6)): x for k, x in found.distances().items()}
    assert far == pytest.approx({place: right[place] for place in far})
    assert {line[i] for line in lines for i in (0, -1)} & right.keys() <= {root, *far}


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, 0), (100, 0)], [(0, 0), (0, 50), (50, 50), (50, -50)]],
        [[(0, 0), (100, 0), (100, 50), (50, 50), (50, -50)]],
    ],
)
def test_a_crossing_of_neighbours_or_of_one_line_is_counted(lines, caplog):
    joined(*lines, junctions="vertices")
    assert "lines cross without meeting at 1 place, such as '50 0'" in caplog.text


def test_parts_keep_their_direction_and_their_height():
    def reached(parts, oneway):
        rows = {"w": [2], "oneway": [oneway], "geometry": [f"MULTILINESTRING {parts}"]}
        return read_network(rows, "0 0", fill=FILL).distances()

    assert reached("((0 0, 100 0), (200 0, 100 0))", "no") == {"200 0": 2}
    assert reached("((0 0, 100 0), (200 0, 100 0))", "yes") == {"100 0": 1}
    assert reached("Z ((0 0 0, 100 0 0), (100 0 9, 200 0 9))", "no") == {"100 0 0": 1}


def test_a_line_with_no_heights_meets_the_lowest():
    road, bridge = [(50, -9, 0), (50, 0, 0), (50, 9, 0)], [(41, 9, 6), (50, 0, 6), (59, -9, 6)]
    assert {*joined([(0, 0), (50, 0)], bridge, road).distances()} == {"50 0", "50 -9", "50 9"}


@pytest.mark.parametrize("main", ["0 0, 200 0", "200 0, 0 0"])
@pytest.mark.parametrize("read", [read_network, read_tree])
def test_a_row_s_demand_is_where_the_line_leads_however_it_is_drawn(main, read):
    lines = [f"LINESTRING ({main})", "LINESTRING (100 0, 100 50)"]
    options = BY_LENGTH | {"root": "0 0", "fill": FILL | {"demand": 1}, "destinations": "all"}
    assert read({"demand": [10, 2], "geometry": lines}, **options).baseline_srd == 2000 + 300 + 100


def test_rows_with_no_line_are_refused_with_a_way_out():
    rows = {"geometry": ["LINESTRING (0 0, 9 0)", None, "LINESTRING EMPTY", "POINT (0 0)"]}
    rows["name"] = [*"abcd"]
    with pytest.raises(InputError, match=r"(?s)3 faults.*--where 'length>0'"):
        read_network(rows, "0 0", fill=FILL | {"w": 1})
    assert len(read_network(rows, "0 0", fill=FILL | {"w": 1}, where={"length": {"above": 0}})) == 1
