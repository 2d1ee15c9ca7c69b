"""Which layers of a file are read, and what the file declares of them."""

import gzip
import json
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from srd_batch import InputError, read_network
from tests.instances import FILL, READING, read_fault

DEMAND = pd.DataFrame({"node": ["a", "b", "c"], "demand": [0, 0, 100]})


@pytest.fixture
def edges():
    return gpd.read_file(READING / "nodes-capital.gpkg", layer="edges")


@pytest.mark.parametrize(
    ("name", "root", "srd"),
    [
        ("nodes-capital.gpkg", "a", 200),
        ("edges-and-nodes.zip", "a", 200),
        ("two-collections.geojsonl", "a", 3),
        ("links.feather", "A", 1),
        ("typed1800.graphml", "a", 1.8 + 3.8),
        ("multi-id.graphml", "a", 1),
    ],
)
def test_all_that_the_file_holds_is_read(name, root, srd):
    assert read_fault(name, root).baseline_srd == srd


def test_a_layer_of_nodes_needs_no_geometry(edges):
    edges.to_file("t.gpkg", layer="streets")
    pyogrio.write_dataframe(DEMAND, "t.gpkg", layer="NODES")
    edges.to_file("streets.shp")
    pyogrio.write_dataframe(DEMAND, "nodes.dbf", driver="ESRI Shapefile")
    with zipfile.ZipFile("t.zip", "w") as archive:
        for path in [*Path().glob("streets.*"), "nodes.dbf"]:
            archive.write(path)
    for name in ("t.gpkg", "t.zip"):
        assert read_network(name, "a", fill=FILL).baseline_srd == 200


def test_layers_with_the_same_stem_go_by_their_paths():
    with pytest.raises(InputError, match=r"layers '2024/roads', '2025/roads'\. Choose one"):
        read_fault("same-stem.zip", "a")
    for year in (2024, 2025):
        weights = gpd.read_file(f"zip://{READING}/same-stem.zip!{year}/roads.shp").w.tolist()
        network = read_fault("same-stem.zip", "a", sheet=f"{year}/roads")
        assert network.graph.weight.tolist() == weights


def test_a_layer_of_points_is_named_after_its_file(edges, caplog):
    edges.to_file("t.gpkg", layer="streets")
    for layer, demand in (("clinics", 7), ("schools", 9)):
        point = shapely.get_point(edges.geometry[1], -1)
        gpd.GeoDataFrame({"demand": [demand]}, geometry=[point], crs=4326).to_file(
            "t.gpkg", layer=layer
        )
    assert read_network("t.gpkg", "a", fill=FILL).baseline_srd == 3
    assert "'clinics', 'schools' are not used. To count them, give --nodes 't.gpkg#" in caplog.text
    with pytest.raises(InputError, match=r"Choose one with 't\.gpkg#NAME'"):
        read_network("t.gpkg", "a", fill=FILL, nodes="t.gpkg")
    assert read_network("t.gpkg", "a", fill=FILL, nodes="t.gpkg#schools").baseline_srd == 18


def test_collections_in_two_systems_are_refused():
    rows = (READING / "two-collections.geojsonl").read_text().splitlines()
    named = ({"crs": {"properties": {"name": f"EPSG:{code}"}}} for code in (4326, 3067))
    Path("t").write_text(
        "\n".join(json.dumps(json.loads(x) | y) for x, y in zip(rows, named, strict=True))
    )
    with pytest.raises(InputError, match="differ in their `crs`"):
        read_network("t", "a", fill=FILL)


def test_a_tntp_file_has_decimal_points():
    Path("t.tntp").write_text("<END OF METADATA>\n1 2 9 9 1.800 ;\n2 3 9 9 2 ;\n")
    assert read_network("t.tntp", 1, fill=FILL).baseline_srd == 1.8 + 3.8


def test_a_faulty_coordinate_is_named():
    with pytest.raises(InputError, match="line 2: x = 'x' is not a finite number"):
        read_fault("d.gr", 1, nodes=READING / "bad.co")


@pytest.mark.parametrize(
    ("start", "edge"),
    [
        ("<graphml><graph>", '<edge source="a" target="b"/>'),
        ('{"type": "FeatureCollection", "features": [', '{"type": "Feature"},'),
    ],
)
def test_a_document_past_the_limit_is_refused_before_it_is_parsed(start, edge, monkeypatch):
    monkeypatch.setattr("srd_batch.inputs.limits.EDGES", 2000)
    Path("t").write_bytes(gzip.compress(f"{start}<no parser gets past this{edge * 4000}".encode()))
    with pytest.raises(InputError, match="limit of 2,000 edges"):
        read_network("t", "a", fill=FILL)
