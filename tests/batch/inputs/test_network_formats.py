"""One network, saved by other people's writers in every format, gives the same answers."""

import gzip
import json
import struct
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from srd_batch import InputError, read_network, read_tree, solve, tree_from_network
from tests import plain_readers as plain
from tests.instances import FAULTS, FILL, FIRE_STATION, PLACES, ROADS

OPTIONS = {"columns": {"u": None, "c": None}, "fill": FILL}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Central Helsinki with w in whole milliseconds, as DIMACS needs it."""
    folder = tmp_path_factory.mktemp("formats")
    places, roads = pd.read_csv(PLACES).set_index("node"), pd.read_csv(ROADS)
    roads = roads.drop(columns=["u", "c"]).assign(w=(roads.w * 1000).round().astype(int)).fillna("")
    at = {node: (row.lon, row.lat) for node, row in places.iterrows()}
    lines = [
        shapely.LineString([at[a], at[b]]) for a, b in zip(roads["from"], roads.to, strict=True)
    ]
    layer = gpd.GeoDataFrame(roads, geometry=lines, crs=4326)
    points = gpd.GeoDataFrame(places[["demand"]], geometry=shapely.points([*at.values()]), crs=4326)
    graph = nx.from_pandas_edgelist(roads, "from", "to", True, nx.MultiDiGraph)
    graph.add_nodes_from(
        (n, {"x": x, "y": y, "demand": int(places.demand[n])}) for n, (x, y) in at.items()
    )

    layer.to_csv(folder / "wkt.csv")
    layer.to_wkb(hex=True).to_csv(folder / "hex.csv")
    roads.to_excel(folder / "roads.xlsx")
    layer.to_parquet(folder / "geo.parquet", write_covering_bbox=True)
    layer.to_parquet(folder / "geoarrow.parquet", geometry_encoding="geoarrow")
    for name in ("roads.geojson", "roads.geojsonl", "roads.gpkg", "roads.shp"):
        layer.to_file(folder / name)
    layer.to_file(folder / "roads.fgb", spatial_index=False)
    layer.to_file(folder / "roads.sqlite", driver="SQLite", spatialite=True)
    layer.to_feather(folder / "roads.feather")
    layer.to_crs(3067).to_file(folder / "projected.gpkg", layer="edges")
    points.to_crs(3067).to_file(folder / "projected.gpkg", layer="nodes")
    layer[["w", "geometry"]].to_file(folder / "lines.gpkg")
    points.to_file(folder / "places.geojson")
    with zipfile.ZipFile(folder / "roads.zip", "w") as archive:
        for ending in ("shp", "shx", "dbf", "prj", "cpg"):
            archive.write(folder / f"roads.{ending}", f"data/roads.{ending}")
    nx.write_graphml(graph, folder / "roads.graphml")
    nx.write_graphml(graph, folder / "latin.graphml.gz", encoding="iso-8859-1")
    for name, document in {
        "node-link": nx.node_link_data(graph, edges="links"),
        "adjacency": nx.adjacency_data(graph),
        "dictionaries": nx.to_dict_of_dicts(graph),
    }.items():
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1))
    arcs = "".join(f"a {a} {b} {w}\n" for a, b, w in roads[["from", "to", "w"]].to_numpy())
    (folder / "roads.gr").write_text(f"c roads\np sp {len(at)} {len(roads)}\nc\n{arcs}")
    return folder, {"graph": graph, "frame": layer}


def answers(network):
    found = [solve(network, norm, K="30%", N=10).srd for norm in ("linf", "hamming")]
    return network.distances(), network.baseline_srd, found


@pytest.fixture(scope="module")
def expected(saved):
    found = answers(read_network(saved[0] / "wkt.csv", FIRE_STATION, nodes=PLACES, **OPTIONS))
    assert found[1] == 8_873_904
    return found


@pytest.mark.parametrize(
    "name",
    [
        *("hex.csv", "roads.xlsx", "geo.parquet", "geoarrow.parquet", "roads.geojson"),
        *("roads.geojsonl", "roads.gpkg", "roads.shp", "roads.zip", "dictionaries.json"),
        *("roads.gr", "roads.fgb", "roads.sqlite", "roads.feather", "frame"),
    ],
)
def test_links_beside_a_table_of_nodes(name, saved, expected):
    source = saved[1].get(name, saved[0] / name)
    network = read_network(source, FIRE_STATION, nodes=PLACES, **OPTIONS)
    assert answers(network) == expected
    assert network.locations.crs == "EPSG:4326" and {*network.labels} <= {"street", "key"}
    assert (network.locations.lines is None) == name.endswith((".xlsx", ".json", ".gr"))


@pytest.mark.parametrize(
    "name",
    [
        "roads.graphml",
        "latin.graphml.gz",
        "node-link.json",
        "adjacency.json",
        "projected.gpkg",
        "graph",
    ],
)
def test_files_that_hold_their_nodes(name, saved, expected):
    network = read_network(saved[1].get(name, saved[0] / name), FIRE_STATION, **OPTIONS)
    assert answers(network) == expected
    assert network.locations.crs == ("EPSG:3067" if "projected" in name else "EPSG:4326")
    assert "Eteläesplanadi" in network.labels["street"].to_pylist()


def test_lines_meet_at_their_ends(saved, expected, caplog):
    lines, places = saved[0] / "lines.gpkg", saved[0] / "places.geojson"
    assert answers(read_network(lines, FIRE_STATION, nodes=places, **OPTIONS)) == expected
    pieces = nx.number_weakly_connected_components(saved[1]["graph"])
    assert f"nodes in {pieces} piece" in caplog.text


def test_a_bare_line_layer_is_measured_and_its_root_is_a_place(caplog):
    lines = [[(25, 60), (25, 60.001)], [(25.002, 60.001), (25, 60.001)], [(26, 61), (26, 62)]]
    gpd.GeoSeries(map(shapely.LineString, lines), crs=4326).to_file("t.geojson")
    options = {"undirected": True, "fill": FILL | {"w": "length"}}
    network = read_network("t.geojson", "25.00001, 60", **options)
    # At 60° north a degree of latitude is 111.412 km, and one of longitude 55.80 km.
    assert network.distances() == pytest.approx(
        {"25 60.001": 111.41, "25.002 60.001": 223.01}, 1e-4
    )
    assert "5 nodes in 2 pieces" in caplog.text and "0.558 m from" in caplog.text


def test_nested_json():
    tree = read_tree(FAULTS / "nested.json")
    assert (len(tree), tree.baseline_srd) == (4, 5)
    below = {"name": "a", "w": 1, "feeds": [{"name": "b", "w": 2}]}
    Path("t.json").write_text(json.dumps({"name": "r", "feeds": [below]}))
    assert read_tree("t.json", fill=FILL).baseline_srd == 3


def test_links_that_give_positions():
    assert tree_from_network(FAULTS / "index-links.json", 1, fill=FILL).tree.baseline_srd == 12


@pytest.mark.parametrize(
    "document",
    [
        {"r": {"a": 1, "b": 5}, "a": {"b": 2}},
        {"r": [["a", 1], ["b", 5]], "a": [["b", 2]], "b": []},
        {"r": [{"to": "a", "w": 1}, {"to": "b", "w": 5}], "a": [{"to": "b", "w": 2}]},
        nx.adjacency_data(
            nx.Graph([("b", "a", {"w": 2}), ("a", "r", {"w": 1}), ("r", "b", {"w": 5})])
        ),
    ],
)
def test_adjacency_lists(document):
    Path("t.json").write_text(json.dumps(document))
    network = read_network("t.json", "r", fill=FILL)
    assert (len(network), network.distances()) == (3, {"a": 1, "b": 3})


GRAPHML = """<?xml version="1.0"?>{}<graphml><key id="k" for="edge" attr.name="w">
<default>1</default></key><graph edgedefault="undirected">
<edge source="a" target="r"/>{}</graph></graphml>"""


def test_graphml_defaults_and_an_edge_with_a_direction_of_its_own():
    Path("t").write_text(GRAPHML.format("", '<edge source="b" target="r" directed="true"/>'))
    assert read_network("t", "r", fill=FILL).distances() == {"a": 1}


REFUSED = {
    "an EPANET file.*recipes.md#epanet": "; made by hand\n[TITLE]\nNet\n[JUNCTIONS]\n 10 710 0\n",
    "a MATPOWER file.*#matpower": "function mpc = case9\n%CASE9\nmpc.version = '2';\n",
    "a pandapower file.*#pandapower": '{"_module": "pandapower", "_class": "pandapowerNet"}',
    "a Newick file.*#newick": "(A:0.1,B:0.2,(C:0.3,D:0.4):0.5);\n",
    "a Newick file": "(A,B,(C,D)E)F;",
    "XML is 'kml', not GraphML": '<?xml version="1.0"?><kml/>',
    "declares XML entities": GRAPHML.format(
        '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', "&b;"
    ),
    "entities, which are not": GRAPHML.format(
        '<!DOCTYPE g [<!ENTITY a SYSTEM "secret.txt">]>', "&a;"
    ),
    "limit of 100 levels": GRAPHML.format("", "<node><graph>" * 10**5),
    "not valid XML": GRAPHML.format("", "")[:-9],
    "nested too deeply": '{"id": "r", "children": [' * 10**5,
    "nested too": '{"type": "FeatureCollection", "features": [{"geometry": ' + "[" * 10**5,
    "but names 'x' as its parent": '{"id": "r", "children": [{"id": "a", "parent": "x"}]}',
    "it has 1 lines of data, but states 2": "p sp 2 2\na 1 2 3\n",
    "line 3: expected `a FROM TO WEIGHT`": "c\np sp 2 1\na 1 2\n",
    "limit of 50,000,000 edges": "p sp 2 999999999\n",
    "no SpatiaLite file": "SQLite format 3\0" + "x" * 200,
    "no GeoPackage": "SQLite format 3\0" + "x" * 52 + "GPKG" + "x" * 200,
    "it has no layer": "fgb\3fgb\0" + "x" * 200,
    "damaged or cut short": "ARROW1\0\0" + "x" * 200,
    "a SUMO file.*#sumo": f'<?xml version="1.0"?><!--{" " * 10**4}--><net version="1.9"></net>',
    "a MATSim file.*#matsim": '<!DOCTYPE network SYSTEM "network_v2.dtd"><network></network>',
}


@pytest.mark.parametrize("message", REFUSED)
def test_refused_by_name(message):
    Path("t").write_text(REFUSED[message])
    with pytest.raises(InputError, match=f"(?s)^t[:,].*{message}"):
        read_network("t", "r", fill=FILL)


@pytest.mark.parametrize(
    "name",
    ["roads.graphml", "roads.geojson", "roads.gpkg", "roads.zip", "geo.parquet", "adjacency.json"],
)
def test_the_limit_on_edges_holds(name, saved, monkeypatch):
    monkeypatch.setattr("srd_batch.inputs.limits.EDGES", 2000)
    with pytest.raises(InputError, match="limit of 2,000 edges"):
        read_network(saved[0] / name, FIRE_STATION, **OPTIONS)


@pytest.mark.parametrize(
    "geometry",
    [
        (b"\1" + struct.pack("<II", 5, 1)) * 10**5,
        "MULTILINESTRING (" * 10**5,
        "MULTILINESTRING " + "(" * 10**5,
        "GEOMETRYCOLLECTION (" * 10**5,
        '{"coordinates": ' + "[1," * 10**5,
    ],
    ids=range(5),
)
def test_nested_geometry_is_left_out_rather_than_parsed(geometry, caplog):
    tree = read_tree({"from": ["r"], "to": ["a"], "w": [1], "shape": [geometry]}, fill=FILL)
    assert not tree.names.labels and "'shape' holds no point or line in 1 row" in caplog.text


def test_a_shapefile_needs_its_companions_and_pyogrio(saved, monkeypatch):
    Path("alone.shp").write_bytes((saved[0] / "roads.shp").read_bytes())
    with pytest.raises(InputError, match=r"its \.dbf and \.shx must lie beside it"):
        read_network("alone.shp", 1)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"pip install 'srd-batch\[geo\]'"):
        read_network(saved[0] / "roads.gpkg", 1)
    assert len(read_network(saved[0] / "roads.geojson", FIRE_STATION, **OPTIONS)) == 2126


LINE = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
FEATURE = {"properties": {"from": "r", "to": "a", "w": 1}, "geometry": LINE}
SMALL = {
    plain.graphml: GRAPHML.format("", '<node id="a"><data key="k">2</data></node>'),
    plain.dimacs: "c x\np sp 3 2\na r 2 3\na 2 3 4\n",
    plain.nested: (FAULTS / "nested.json").read_text(),
    plain.node_link: (FAULTS / "undirected.json").read_text(),
    plain.adjacency: json.dumps(nx.adjacency_data(nx.Graph([("r", "a", {"w": 2})]))),
    plain.neighbours: json.dumps({"r": {"a": {"w": 1}}, "a": [["b", 2]]}),
    plain.geojson: json.dumps({"type": "FeatureCollection", "features": [FEATURE]}),
}
"""A sound file of each format, under the plain reader of that format."""


def read_packed(text):
    Path("t").write_bytes(gzip.compress(text.encode()))
    return read_network("t", "r", fill=FILL)


@pytest.mark.parametrize("reader", SMALL)
def test_each_file_is_read_before_it_is_damaged(reader):
    network = read_packed(SMALL[reader])
    assert (network.distances(), len(network)) == plain.distances(reader, SMALL[reader], "r")


@settings(max_examples=500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([*SMALL]),
    st.integers(0, 10**6),
    st.integers(0, 12),
    st.sampled_from(["", "1", '"', "[]", "{}", "null", ",", "<", "-", "\n"]),
)
def test_a_damaged_file_gives_a_network_or_a_message(reader, position, removed, inserted):
    """The network is the one that the file now states, so wrong syntax is never let through."""
    sound = SMALL[reader]
    position %= len(sound)
    damaged = sound[:position] + inserted + sound[position + removed :]
    try:
        network = read_packed(damaged)
    except InputError as error:
        assert str(error).startswith(("t", "unknown coordinate"))
        assert damaged != sound
        return
    found = network.distances()
    assert network.baseline_srd == sum(found.values()) >= 0
    try:
        assert (found, len(network)) == plain.distances(reader, damaged, "r")
    except KeyError:
        # The product can do without some names. It may then miss a link, but must invent none.
        before, links = plain.distances(reader, sound, "r")
        assert len(network) <= links or reader is plain.adjacency  # which lists each link twice
        assert all(found[node] >= before[node] for node in found.keys() & before.keys())
