"""Points as roots, destinations and demand."""

import json
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from srd_batch import InputError, Study, read_network, read_tree
from tests.instances import FILL, READING, read_fault
from tests.processes import cli

BY_LENGTH = {"columns": {"w": "length"}, "undirected": True}
STREET = ["--routes", "divert", "--fill", "u=3*w", "--fill", "c=1", "--column", "w=length"]
X, Y = 500_000, 6_700_000
"""On the central meridian of EPSG:3067, where 9,996 units of the map are 10,000 metres."""


def layer(shapes, crs=3067, **columns):
    moved = [shapely.transform(shape, lambda xy: xy + np.array([X, Y])) for shape in shapes]
    return gpd.GeoDataFrame(columns, geometry=moved, crs=3067).to_crs(crs)


def places(*points, **more):
    return layer(shapely.points(points), **more)


def road(**options):
    """a – b – c, eastward, in two links of 1,000 units and w = 10."""
    lines = shapely.linestrings([[(0, 0), (1000, 0)], [(2000, 0), (1000, 0)]])
    links = layer(lines, **{"from": ["a", "b"], "to": ["b", "c"], "w": 10})
    return read_network(links, **{"root": "a", "fill": FILL, "leave_out": "100%"} | options)


def test_a_point_s_own_id_is_not_its_node(caplog):
    clinics = READING / "clinics-ids.csv"
    network = read_fault("links-ids.csv", 1, nodes=clinics)
    assert network.baseline_srd == 3000 and "give --column node=id" in caplog.text
    assert network.locations.x.tolist() == [0, 100, 200, 300]
    assert (
        read_fault("links-ids.csv", 1, nodes=clinics, columns={"node": "id"}).baseline_srd == 1000
    )


def test_ids_that_lie_at_their_nodes_are_names(caplog):
    nodes = places((0, 0), (2000, 3), (1000, 50), id=["a", "c", "gone"], demand=[0, 1, 9])
    network = road(nodes=nodes)
    assert (network.baseline_srd, network.left_out.demand) == (20, 9)
    assert road(nodes=nodes, attach="nodes").baseline_srd == 20 + 90
    assert road(nodes=places((2000, 0), node=["b"], demand=[1])).baseline_srd == 10
    assert "not at the nodes that 'node' names, and go by that" in caplog.text


def test_a_layer_of_destinations_from_the_command_line():
    street, school = READING / "street.geojson", READING / "school.geojson"
    flags = [street, *STREET, "--undirected", "--root", "24.94 60.17"]
    assert "today   555.13" in cli("check", *flags, "--to-file", school).stdout
    assert f"give --to-file {school}" in cli("check", *flags, "--nodes", school, status=2).stderr
    Path("table.csv").write_text("name,lon,lat\nschool,24.95,60.17\n")
    Path("list.csv").write_text("24.95,60.17\n")
    for name in ("table.csv", "list.csv"):
        assert "today   555.13" in cli("check", *flags, "--to-file", name).stdout


def test_swapped_coordinates_are_refused():
    with pytest.raises(InputError, match=r"4,75. km from the network.* swapped\?"):
        read_fault("street.geojson", "60.17 24.94", **BY_LENGTH)
    with pytest.raises(InputError, match="swapped"):
        road(root="60.436 27")
    with pytest.raises(InputError, match="swapped"):
        road(nodes={"lon": [60.436], "lat": [27.0], "demand": [1]})
    with pytest.raises(InputError, match="Is the coordinate system right"):
        road(root="3000000 8000000")


def test_a_root_may_be_in_degrees_or_in_the_network_s_system(caplog):
    point = places((1010, 0), crs=4326).geometry[0]
    for root in (f"{X + 1010} {Y}", (point.x, point.y), point):
        assert road(root=root).roots == ["b"]
    assert "taken for longitude and latitude" in caplog.text


@pytest.mark.parametrize("crs", [4326, 3857, 3067])
def test_layers_keep_their_own_system(crs):
    roots = places((0, 30), (2100, 0), crs=crs)
    ring = shapely.box(100, -100, 1100, 100) - shapely.box(
        0, -50, 1050, 50
    )  # its middle is outside
    parks = layer(
        [ring.union(shapely.box(900, -400, 1100, 400)), shapely.Point(990, 0)], crs, n=[3, 4]
    )
    assert road(root=roots, destinations=parks, undirected=True).baseline_srd == 2 * 10
    options = {"undirected": True, "columns": {"demand": "n"}}
    assert road(root=roots.geometry, destinations=parks, **options).baseline_srd == 7 * 10
    assert road(root=roots, nodes=parks, **options).baseline_srd == 7 * 10


def test_the_user_s_nodes_weigh_destinations_that_state_no_demand():
    assert road(destinations=places((2000, 0)), nodes={"b": 5, "c": 3}).baseline_srd == 60


def test_a_study_finds_its_layers_beside_it():
    Path("in").mkdir()
    layer([shapely.LineString([(0, 0), (1000, 0)])], w=[10]).to_file("in/city.gpkg", layer="roads")
    places((100, 5), name=["Depot"]).to_file("in/city.gpkg", layer="depots")
    places((600, 5), name=["School"], crs=4326).to_file("in/schools.geojson")
    source = {"path": "city.gpkg", "root": "city.gpkg#depots", "destinations": ["schools.geojson"]}
    source |= {"closures": True, "attach": "links", "attach_within": 50}
    Path("in/study.json").write_text(json.dumps({"trees": source, "grid": {"N": 1}}))
    network = Study.load("in/study.json").tree()
    assert network.roots == ["Depot"] and network.distances() == pytest.approx({"School": 5}, 1e-4)


def test_a_node_may_be_called_like_a_file():
    Path("a.csv").write_text("x,y\n0,0\n")
    rows = {"from": ["r", "r"], "to": ["a.csv", "b.csv"], "w": [1, 2]}
    assert read_tree(rows, destinations="a.csv", fill=FILL).baseline_srd == 1


def test_a_node_may_go_by_its_label():
    for root in ("Depot", "n0"):
        assert read_fault("igraph.graphml", root, nodes={"Shop": 3}).baseline_srd == 6


def test_what_is_too_far_is_left_out_with_its_demand(caplog):
    homes = places((1000, 400), (2000, 600), (0, 90_000), name=[*"xyz"], demand=[1, 3, 4])
    assert road(nodes=homes).left_out.demand == 4
    network = road(nodes=homes, attach_within=500)
    assert network.baseline_srd == 10
    assert network.left_out.sentence() == (
        "7 of 8 demand (88%) is left out of every answer: "
        "2 places too far from the network ('z', 'y')."
    )
    with pytest.raises(InputError, match=r"'y', 'z' are 600 m or more .* --attach-within"):
        road(root=homes, attach_within=500)


def test_a_link_is_cut_where_a_point_is_nearest():
    homes = places((250, 30), (250, -70), (1900, 5), (2500, 0), (1000, 9), demand=[1, 2, 4, 8, 16])
    network = road(nodes=homes, attach="links")
    assert network.distances() == pytest.approx(
        {"b": 10, "c": 20, f"{X + 250} {Y}": 2.5, f"{X + 1900} {Y}": 19}, 1e-5
    )
    assert (len(network), network.baseline_srd) == (4, pytest.approx(7.5 + 76 + 160 + 160, 1e-5))
    assert network.graph.full_weight == pytest.approx(3 * network.graph.weight)
    assert shapely.length(network.shapes(np.arange(4))) == pytest.approx([250, 750, 900, 100], 1e-5)


def test_both_directions_of_a_street_are_cut():
    links = {"from": [1, 2, 2], "to": [2, 1, 3], "w": [10, 30, 1]}
    nodes = {"node": [1, 2], "x": [0, 100], "y": [0, 0]}
    for root, right in ((1, 2), (2, 24)):
        options = {"nodes": nodes, "destinations": "20 5", "attach": "links", "fill": FILL}
        assert read_network(links, root, **options).distances() == pytest.approx({"20 0": right})


@pytest.mark.parametrize("seed", range(4))
def test_attaching_against_plain_shapely(seed):
    """Winding streets with a row for each direction, some of them drawn against it."""
    random, grid = np.random.default_rng(seed), nx.grid_2d_graph(5, 5)
    rows = []
    for a, b in grid.edges:
        bends = np.linspace(a, b, 5)[1:-1] * 100 + random.normal(0, 8, (3, 2))
        line = shapely.LineString([np.multiply(a, 100), *bends, np.multiply(b, 100)])
        grid.edges[a, b].update(weight=line.length, line=line)
        for tail, head in ((a, b), (b, a)):
            drawn = line if random.random() < 0.5 else line.reverse()
            rows.append({"from": str(tail), "to": str(head), "geometry": drawn.wkt})
    points = shapely.points(random.uniform(-20, 420, (60, 2)))
    far, total = nx.single_source_dijkstra_path_length(grid, (2, 2)), 0
    for point in points:
        a, b, line = min(grid.edges(data="line"), key=lambda edge: edge[2].distance(point))
        total += min(far[a] + line.project(point), far[b] + line.length - line.project(point))
    options = {"columns": {"w": "length"}, "fill": FILL, "attach": "links"}
    homes = pd.DataFrame({"geometry": shapely.to_wkt(points, -1)})
    assert read_network(rows, (2, 2), destinations=homes, **options).baseline_srd == pytest.approx(
        total
    )


def test_a_line_that_is_drawn_against_its_columns_is_refused():
    by_length = {"columns": {"w": "length"}}
    with pytest.raises(InputError, match=r"drawn the other way, as in line 4.* parent=u"):
        read_fault("uv-against.csv", 1, destinations=3, **by_length)
    by_length["columns"] |= {"parent": "u", "child": "v"}
    assert read_fault("uv-against.csv", 1, destinations=3, **by_length).baseline_srd == 141
    by_length["columns"] |= {"parent": "none", "child": "none"}
    assert (
        read_fault("uv-against.csv", "0 0", destinations="100 100", **by_length).baseline_srd == 200
    )


def test_columns_that_are_no_nodes_are_refused():
    lines = shapely.linestrings([[(0, y), (100, y)] for y in (0, 300, 600)])
    with pytest.raises(InputError, match="lines that share a node lie apart"):
        read_network(layer(lines, **{"from": ["Elm"] * 3, "to": "Oak", "w": 1}), "Elm", fill=FILL)


@pytest.mark.parametrize(
    ("back", "right"),
    [
        ([(100, 0), (50, 0), (0, 0)], 30),
        ([(100, 0), (50, 0.5), (0, 0)], 30),
        ([(100, 0), (100, 50), (0, 50), (0, 0)], 270),
    ],
)
def test_the_way_back_is_cut_only_if_it_passes_the_same_spot(back, right):
    lines = layer([shapely.LineString([(0, 0), (100, 0)]), shapely.LineString(back)])
    options = {"columns": {"w": "length"}, "fill": FILL, "attach": "links", "junctions": "ends"}
    options["undirected"] = False
    found = read_network(lines, places((100, 0)), destinations=places((70, -1)), **options)
    assert found.baseline_srd == pytest.approx(right, 1e-3)


def test_each_point_of_a_multipoint_counts():
    both = layer([shapely.MultiPoint([(0, 0), (2000, 0)])], demand=[6])
    assert road(root=both, undirected=True).distances() == {"b": 10}
    assert road(root="b", nodes=both, undirected=True).distances() == {"a": 10, "c": 10}
    assert road(root="b", nodes=both, undirected=True).baseline_srd == 60
    assert road(destinations=[places((1000, 0)), places((2000, 0))]).baseline_srd == 30


def test_a_line_with_a_gap_still_places_its_nodes():
    parts = shapely.MultiLineString([[(0, 0), (500, 0)], [(501, 0), (1000, 0)]])
    links = layer([parts], **{"from": ["a"], "to": ["b"], "w": 10})
    assert read_network(links, "a", destinations=places((1000, 0)), fill=FILL).distances() == {
        "b": 10
    }


def test_a_point_s_demand_comes_before_that_of_its_node():
    homes = places((1000, 0), (2000, 0), demand=[None, 3])
    assert road(destinations=homes, nodes={"b": 9, "c": 50}).baseline_srd == 90 + 60
    assert road(destinations=places(*[(2000, 0)] * 3), nodes={"b": 9}).baseline_srd == 3 * 20


def test_the_share_that_is_left_out_is_of_all_the_demand():
    homes = places((0, 0), (2000, 1), (1000, 900), demand=[500, 10, 490])
    for given in ({"nodes": homes}, {"nodes": homes, "destinations": homes.geometry}):
        assert road(attach_within="0.05km", **given).left_out.share == 0.49


def test_ids_that_cannot_be_checked_against_the_points_are_refused():
    clinics = {"id": [2], "demand": [10], "x": [9e6], "y": [0]}
    with pytest.raises(InputError, match="though its points lie nowhere near"):
        read_fault("links-ids.csv", 1, nodes=clinics)
    assert (
        read_fault("links-ids.csv", 1, nodes=clinics, columns={"node": "id"}).baseline_srd == 1000
    )
    with pytest.raises(InputError, match="though the links have no coordinates"):
        read_network({"from": [1, 2], "to": [2, 3], "w": 1}, 1, nodes=clinics, fill=FILL)


def test_empty_rows_and_one_impossible_point_spoil_nothing_else():
    Path("t.csv").write_text('speed,geometry\n,\n,"LINESTRING (0 0, 90 0)"\n ,\n')
    Path("homes.csv").write_text("name,x,y\n,,\nhome,90,0\n")
    fill = FILL | {"w": "length/speed", "speed": 30}
    assert read_network("t.csv", "0 0", destinations="homes.csv", fill=fill).baseline_srd == 3
    home = places((1000, 0), crs=4326).geometry[0]
    network = road(destinations=pd.DataFrame({"lon": [home.x, 54], "lat": [home.y, 120]}))
    assert (network.baseline_srd, network.left_out.demand) == (10, 1)


def test_a_drawing_in_an_unknown_unit_still_has_its_limit(caplog):
    rows = {"w": [1], "geometry": ["LINESTRING (24.94 60.17, 24.96 60.17)"]}
    with pytest.raises(InputError, match="swapped"):
        read_network(rows, "60.17 24.94", fill=FILL)
    read_network(rows, pd.DataFrame({"lon": [24.94], "lat": [60.17]}), fill=FILL)
    assert "the network names no coordinate system" in caplog.text
