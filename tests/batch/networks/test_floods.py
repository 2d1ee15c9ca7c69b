"""Floods as agencies keep them: polygons, tables of depths, and what they do to bridges."""

import json
from pathlib import Path

import pytest
import shapely

from srd_batch import InputError, evaluate, read_network
from tests.batch.inputs.as_kept import G, answer, files, gains, write  # noqa: F401

E = "roads.geojson --closures --trips od.csv --cutoff 100 --events"
"""Closing the link ab adds 40, and ad with it 980."""
BRIDGE = E.replace("roads", "roads-bridge")
LISTS = "lists.csv --closures --cutoff 100 --root a --to c --column w=length"
SECTIONS = f"sections.csv {G} --root a --to c"


@pytest.mark.parametrize(
    ("source", "right"),
    [
        (f"{E} collection-alone.geojson", [980, 40]),
        (f"{E} collection.gpkg", [980]),
        (f"{E} overlap.geojson".replace("od.csv", "od-zeros.csv"), [990]),
        ("bent-roads.geojson --closures --root a --events bent-box.geojson", [9]),
        (f"{E} dry-rows.csv", [40]),
        (f"{E} dry-rows.csv --depth 0.9", [0]),
        (f"{E} dry-rows.csv --depth 0.8", [40]),
        (f"{E} dry-rows.csv --depth 0.1=1.5 --depth 1=closed", [5]),
        (f"{E} dry-rows.csv --depth 0.1=1.5 --depth 1=closed --events-fill depth=depth*2", [40]),
        (f"{E} depth-classes.geojson", [980]),
        (f"{E} depth-classes.geojson --column depth=from --depth 2.5", [0]),
        (f"{E} spelling.csv", [980]),
        (f"{BRIDGE} river.geojson --bridges spared", [0]),
        (f"{BRIDGE} river.geojson --bridges flooded", [40]),
        (f"{BRIDGE} river.geojson --raisable bridge=no", [0]),
        (f"{BRIDGE} dry-rows.csv --bridges spared", [40]),
        (f"twin.csv {G} --root a --events twin-ev.csv", [3]),
        (f"{SECTIONS} --events sections-works.csv", [0]),
        (f"{SECTIONS} --hit section=1.10", [0]),
        (f"{SECTIONS} --hit section=1.1", [40]),
        (f"{SECTIONS} --where section!=1.10 --hit section=1.20", [990]),
        (f"{LISTS} --hit 'name=Mill Road'", [40]),
        (f"{LISTS} --hit bridge=yes", [80]),
    ],
)
def test_gains(source, right):
    assert [*gains(source).values()] == right


@pytest.mark.parametrize(
    ("events", "loss"),
    [
        ("spelling.csv", 98),
        ("bands.geojson --outlines bands", 55.7),
        ("bands.geojson --outlines whole", 1.8),
        ("climate.csv --events-where scenario=today", 55.7),
        ("climate.csv --events-where scenario=later", 98),
        ("river.geojson --events-fill return_period=10", 4),
    ],
)
def test_yearly_loss(events, loss):
    assert answer(f"evaluate {E} {events}")["expected_loss"] == pytest.approx(loss)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (f"{E} bands.geojson", "--outlines bands .* --outlines whole"),
        (f"{BRIDGE} river.geojson", "--bridges spared .* --bridges flooded"),
        (f"{E} climate.csv", "--events-where"),
        (f"{E} river.geojson --outlines bands", "needs the events' return periods"),
        (f"{E} dry-rows.csv --depth 0.1 --depth 0.3=2", "cannot open a link again"),
        (f"{E} river.geojson --depth 0.3", "needs a raster or a column of depths"),
        (f"{E} dry-rows.csv --depth 0.3=0.5", "1 or more"),
        (f"{E} dry-rows.csv --depth deep", "'deep' is not a depth"),
        (f"{E} levels.csv", "--column depth=water_level"),
        (f"{E} works.csv", "'works' has no depth in any row"),
        (f"{E} lost.geojson", "feature 2: it names no link, and has no polygon"),
    ],
)
def test_refused(source, message):
    write(levels_csv="edge,water_level\nab,1\nad,0\n")
    write(works_csv="event,edge,depth\nrain,ab,1\nworks,ad,\n")
    layer = json.loads(Path("collection-alone.geojson").read_text())
    layer["features"][1]["geometry"] = None
    write(lost_geojson=json.dumps(layer))
    with pytest.raises(InputError, match=message):
        gains(source)


def test_rdr_has_a_row_for_each_link_and_most_are_dry():
    write(haz_csv="link_id,from_node_id,to_node_id,Value\n1,a,b,2.5\n2,a,b,0\n")
    assert gains(f"twin.csv {G} --root a --events haz.csv") == {"haz": 3}


def test_a_row_finds_a_name_in_a_list():
    write(works_csv="event,name\nx,mill road\n")
    assert gains(f"{LISTS} --events works.csv") == {"x": 40}


@pytest.mark.parametrize("form", [shapely.to_wkt, shapely.to_wkb])
def test_a_collection_counts_for_its_polygons(form):
    wet, line = (
        shapely.box(10.004, 49.999, 10.006, 50.001),
        shapely.LineString([(10, 51), (10, 49)]),
    )
    events = {"geometry": [form(shapely.GeometryCollection([line, shapely.MultiPolygon([wet])]))]}
    found = evaluate("roads.geojson", events, closures=True, trips="od.csv", cutoff=100)
    assert found["gain"].to_pylist() == [40]


@pytest.mark.parametrize(
    ("west", "east", "gain"), [(179.99, 180.01, 9), (-180, -179.99, 9), (0, 1, 0), (-170, 170, 0)]
)
def test_a_link_over_the_date_line(west, east, gain):
    links = {
        "from": ["a"],
        "to": ["b"],
        "w": [1],
        "geometry": ["LINESTRING (179.9 -17, -179.9 -17)"],
    }
    network = read_network(links, "a", closures=True, cutoff=10, crs="EPSG:4326")
    near = shapely.box(179.9, -16.99, 179.91, -16.98)
    shapes = [f"SRID=4326;{x.wkt}" for x in (shapely.box(west, -18, east, -16), near)]
    assert evaluate(network, {"geometry": shapes})["gain"].to_pylist() == [gain]
