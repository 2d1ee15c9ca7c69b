"""Shapes in every encoding, and their lengths on the ground."""

import json
import math
from pathlib import Path

import duckdb
import geopandas as gpd
import pyarrow as pa
import pytest
import shapely

from srd_batch import read_network, read_tree, run
from tests.instances import FILL, READING, read_fault

BY_LENGTH = {"columns": {"w": "length"}, "undirected": True}
# At 60° north a degree of latitude is 111.412 km, and one of longitude 55.80 km.
CORNER = gpd.GeoDataFrame(
    {"from": ["a"], "to": ["b"]},
    geometry=[shapely.LineString([(25, 60), (25, 60.01), (25.02, 60.01)])],
    crs=4326,
)
CORNER_METRES = 1114.12 + 1115.66


def length_of(source, **options):
    return read_network(source, "a", fill=FILL, **BY_LENGTH, **options).baseline_srd


def one_row(shape):
    return {"from": ["a"], "to": ["b"], "shape": [shape]}


def test_web_mercator_is_measured_on_the_ground():
    assert read_fault("mercator.csv", "A", **BY_LENGTH).baseline_srd == pytest.approx(1000, 2e-3)


@pytest.mark.parametrize(
    "crs",
    [4326, 3857, 3067, 3035, 4087, 4807, "EPSG:3067+3900", "+proj=utm +zone=35 +units=us-ft"],
)
def test_a_length_is_the_same_in_any_system(crs):
    assert length_of(CORNER.to_crs(crs)) == pytest.approx(CORNER_METRES, 2e-4)


def test_a_site_s_own_grid_has_its_unit():
    feet = 'LOCAL_CS["site",UNIT["foot",0.3048]]'
    assert length_of(one_row("LINESTRING (0 0, 100 0)"), crs=feet) == pytest.approx(30.48)


def test_a_system_that_stands_for_none(caplog):
    network = read_fault("undefined-srs.gpkg", "a", **BY_LENGTH)
    assert network.locations.crs is None and "in the coordinates' unit" in caplog.text
    assert network.baseline_srd == pytest.approx(1110, 1e-3)


def test_parquet_s_own_type_is_in_degrees_unless_it_says_otherwise():
    # 30° along the parallel is 1,660 km by the shortest way, and 10° north is 1,115 km.
    found = read_fault("native-none.parquet", "a", **BY_LENGTH).distances()
    assert found == pytest.approx({"b": 1_659_600, "c": 2_774_500}, 1e-3)
    text = CORNER.to_crs(3857).geometry[0].wkt
    typed = f"'{text}'::GEOMETRY('{CORNER.to_crs(3857).crs.to_json()}')"
    rows = f"SELECT 'a' AS parent, 'b' AS child, {typed} AS geom"
    duckdb.sql(f"COPY ({rows}) TO 't.parquet' (GEOPARQUET_VERSION 'NONE')")
    assert length_of("t.parquet") == pytest.approx(CORNER_METRES, 2e-4)


@pytest.mark.parametrize(
    "how", [{}, *({"geometry_encoding": "geoarrow", "interleaved": x} for x in (True, False))]
)
def test_geoarrow_names_its_system(how):
    table = pa.table(CORNER.to_crs(3857).to_arrow(**how))
    assert length_of(table) == pytest.approx(CORNER_METRES, 2e-4)


def test_curves_become_lines():
    network = read_fault("curves.gpkg", "a")
    assert not network.labels and network.locations.lines.null_count == 0
    arc = "COMPOUNDCURVE ((-10 0, 0 0), CIRCULARSTRING (0 0, 50 50, 100 0))"
    assert length_of(one_row(arc)) == pytest.approx(10 + 50 * math.pi, 1e-3)


@pytest.mark.parametrize("flavor", ["iso", "extended"])
def test_hexadecimal_wkb_with_heights(flavor):
    line = shapely.LineString([(0, 0, 5), (30, 40, 9)])
    assert length_of(one_row(shapely.to_wkb(line, hex=True, flavor=flavor))) == 50


def test_a_checksum_is_a_label():
    rows = one_row("01" + "02ab" * 15 + "ff") | {"w": [1]}
    assert [*read_tree(rows, fill=FILL).names.labels] == ["shape"]


@pytest.mark.parametrize(
    ("source", "numbers_per_point"),
    [
        (READING / "measured.gpkg", 2),
        (one_row("LINESTRING ZM (0 0 1 7, 9 9 2 8)") | {"w": [1]}, 3),
        (one_row(shapely.LineString([(0, 0, 1), (9, 9, math.nan)]).wkb) | {"w": [1]}, 2),
    ],
)
def test_geojson_is_written_without_measures(source, numbers_per_point):
    study = {"trees": read_network(source, "a", fill=FILL), "grid": {"K": "100%"}}
    run(study, "out", inline=True).results.export_geo("t.geojson", "trees")
    layer = json.loads(Path("t.geojson").read_text(), parse_constant=pytest.fail)
    lines = [feature["geometry"]["coordinates"] for feature in layer["features"]]
    assert {len(point) for line in lines for point in line} == {numbers_per_point}
