"""GeoTIFFs of depth. The oracle is Shapely, which holds each line against each cell."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

from srd_batch import InputError, Study, evaluate, read_network, run
from srd_batch.inputs import limits
from srd_batch.inputs.files.formats import geotiff
from srd_batch.networks.hits import by_raster
from srd_batch.networks.hits.overlay import Overlay
from srd_batch.runs.submission import _pack
from tests.batch.inputs.as_kept import answer, files, gains, write  # noqa: F401
from tests.manual_files import write_raster

E = "roads.geojson --closures --trips od.csv --cutoff 100 --events"
OVER_THE_ROADS = Affine(0.002, 0, 9.999, 0, -0.002, 50.011)


def flood(name, ab, ad=0.0, dry=0.0, dtype="float32", **options):
    """Row 5 has the link ab, and ad runs through the cell in row 2 and column 3."""
    cells = np.full((7, 12), dry, dtype)
    cells[5, 2], cells[2, 3] = ab, ad
    write_raster(name, cells, OVER_THE_ROADS, **{"crs": 4326} | options)


@pytest.mark.parametrize("turn", [0, 30])
@pytest.mark.parametrize("tiled", [False, True])
def test_a_link_has_the_greatest_depth_along_it(turn, tiled, monkeypatch):
    monkeypatch.setattr(geotiff, "_WINDOW_CELLS", 256)
    monkeypatch.setattr(by_raster, "_CELLS_AT_ONCE", 500)
    random = np.random.default_rng(turn)
    cells = random.uniform(0, 3, (40, 48)).round(2)
    grid = Affine.translation(5e5, 6e6) @ Affine.rotation(turn) @ Affine.scale(5, -7)
    write_raster("d.tif", cells.astype("f4"), grid, 3067, tiled=tiled, blockxsize=16, blockysize=16)
    corners = random.uniform(-15, 60, (60, 1, 2)) + random.uniform(-9, 9, (60, 3, 2))
    lines = shapely.linestrings(np.stack(grid @ (corners[..., 0], corners[..., 1]), axis=-1))
    links = {"from": "r", "to": np.arange(60), "w": 1, "geometry": shapely.to_wkb(lines).tolist()}
    network = read_network(links, "r", closures=True, crs="EPSG:3067", columns={"parent": "from"})
    row, column = np.indices(cells.shape).reshape(2, -1)
    meets = shapely.intersects(
        shapely.linestrings(corners)[:, None], shapely.box(column, row, column + 1, row + 1)
    )
    found = by_raster.depths(Overlay(network), "d.tif", 60)
    assert np.nan_to_num(found).tolist() == (meets * cells.ravel()).max(axis=1).tolist()
    assert 10 < np.isnan(found).sum() < 50


@pytest.mark.parametrize(
    ("cells", "flags", "gain"),
    [
        ({"ab": 0.01}, "", 40),
        ({"ab": 0.7}, "--depth 0.7", 40),
        ({"ab": 0.69}, "--depth 0.7", 0),
        ({"ab": 0.5, "ad": 0.2}, "--depth 0.1=2 --depth 0.3=closed", 70),
        ({"ab": 1, "ad": np.nan, "dry": np.nan}, "", 40),
        ({"ab": 1, "ad": 255, "dry": 255, "nodata": 255, "dtype": "uint8"}, "", 40),
        ({"ab": 30, "ad": 29, "dtype": "int16", "scale": 0.01}, "--depth 0.3", 40),
        ({"ab": 1, "crs": None}, "", 40),
    ],
)
def test_depths(cells, flags, gain):
    flood("storm.tif", **cells)
    assert gains(f"{E} storm.tif {flags}") == {"storm": gain}


def test_in_another_system():
    x, y = 1_113_751, 6_446_276  # the middle of ab
    write_raster("m.tif", np.ones((2, 2), "f4"), Affine(20, 0, x - 20, 0, -20, y + 20), 3857)
    assert gains(f"{E} m.tif") == {"m": 40}


def test_two_floods_to_a_map():
    flood("RP_10.tif", 1)
    flood("depth-100yr.tif", 1, 1)
    found = answer(f"evaluate {E} RP_10.tif --events depth-100yr.tif --map map.html")
    assert found["expected_loss"] == pytest.approx(55.7)
    assert "depth-100yr" in Path("map.html").read_text()


def test_in_a_study_that_is_run_and_shipped():
    Path("maps").mkdir()
    flood("maps/a.tif", 0.2)
    flood("maps/b.tif", 1, 1)
    Path("maps/s.yaml").write_text("""
networks:
  city:
    path: ../roads-bridge.geojson
    closures: true
    trips: ../od.csv
    cutoff: 100
    events:
      rp10: {raster: a.tif, return_period: 10}
      rp100: {raster: b.tif, return_period: 100}
      north: {raster: b.tif, edge: [ad, dc]}
    depth: {0.1: 1.5, 0.3: closed}
    bridges: flooded
""")
    Path("job").mkdir()
    _pack(Study.load("maps/s.yaml"), Path("job"))
    Path("maps").rename("gone")
    rows = run("job/study.json", "out", inline=True).results.table("events").to_pylist()
    assert {x["event"]: x["gain"] for x in rows} == {"rp10": 5, "rp100": 980, "north": 0}


def test_only_the_windows_with_links_are_read(monkeypatch):
    about = 40_000, 40_000, 1, 4326, Affine(1e-4, 0, 8, 0, -1e-4, 52), "uint8"
    with rasterio.open("wide.tif", "w", "GTiff", *about, tiled=True, sparse_ok=True) as file:
        file.write(np.ones((1, 8, 8), "u1"), window=((19_996, 20_004), (20_050, 20_058)))
    read, cells = rasterio.DatasetReader.read, []

    def counting(*given, **more):
        cells.append((found := read(*given, **more)).size)
        return found

    monkeypatch.setattr(rasterio.DatasetReader, "read", counting, raising=False)
    assert gains(f"{E} wide.tif") == {"wide": 40}
    assert 0 < sum(cells) < 50_000


def test_refusals(monkeypatch):
    network = read_network("roads-bridge.geojson", closures=True, trips="od.csv")

    def refused(events, message, **options):
        with pytest.raises(InputError, match=message):
            evaluate(network, events, **options)

    flood("a.tif", 1)
    refused("a.tif", "--bridges spared")
    refused(["a.tif", "river.geojson"], "neither a table")
    refused("none.tif", "no such file")
    flood("unmarked.tif", 1, dry=9999)
    refused("unmarked.tif", "9999, which is no depth")
    write_raster("bands.tif", np.ones((2, 7, 12), "f4"), OVER_THE_ROADS, 4326)
    refused("bands.tif", "2 bands.*bands.tif#1")
    assert evaluate(network, "bands.tif#2", bridges="spared")["edges_upgraded"].to_pylist() == [3]
    write_raster("far.tif", np.ones((2, 2), "f4"), Affine(1, 0, 100, 0, -1, 5), 4326)
    refused("far.tif", "nowhere near")
    Path("cut.tif").write_bytes(Path("a.tif").read_bytes()[:-300])
    refused("cut.tif", "no GeoTIFF that can be read")
    write(other_tif='<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand/></VRTDataset>')
    refused("other.tif", "no GeoTIFF that can be read")
    monkeypatch.setattr(limits, "RASTER_SIDE", 10)
    refused("a.tif", "12 × 7 cells; the limit is 10")


@pytest.mark.parametrize(
    ("name", "years"),
    [
        ("rcp85_year2050_rp100", 100),
        ("ssp245_yr2080_50yr", 50),
        ("flood_2.5yr", 2.5),
        ("sharp10", 0),
    ],
)
def test_the_return_period_in_a_name(name, years):
    flood(f"{name}.tif", 1)
    (row,) = answer(f"evaluate {E} {name}.tif")["events"]
    assert row["probability"] == (1 / years if years else None)


def test_a_network_keeps_its_depths_for_other_floods():
    flood("a.tif", 0.2)
    flood("b.tif", 1, dry=255, dtype="uint8")
    options = {"closures": True, "trips": "od.csv", "depth": {0.1: 1.5, 0.3: "closed"}}
    network = read_network("roads.geojson", events={"first": "a.tif"}, **options)
    assert evaluate(network, "a.tif")["gain"].to_pylist() == [5]
    assert evaluate(network, "river.geojson")["gain"].to_pylist() == [40]
    with pytest.raises(InputError, match="255, which is no depth"):
        evaluate(network, "b.tif")
