"""One layer of streets with no node columns, in every format and in three coordinate systems."""

import zipfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from srd_batch import criticality, read_network, solve

CORNER = np.array([500_000, 6_700_000])
MAP_SCALE = 0.9996
"""Of EPSG:3067 there."""
HOMES = {(130, 8): 5, (290, 255): 2, (407, 120): 1, (20, 296): 3}


def streets():
    """Four streets run east, the third one-way. Lanes end on them, between their vertices."""
    rows = [
        ([(0, y), (250, y), (400, y)], 50, "yes" if y == 200 else "no") for y in range(0, 400, 100)
    ]
    for x in (0, 100, 300, 400):
        rows += [([(x, y), (x + 5, y + 50), (x, y + 100)], 30, "no") for y in range(0, 300, 100)]
    return rows


def frame(shapes, **columns):
    moved = shapely.transform(np.array(shapes), lambda xy: xy + CORNER)
    return gpd.GeoDataFrame(columns, geometry=moved, crs=3067)


def right_srd():
    """By NetworkX, on the segments cut by hand at each lane and each home."""
    graph, lines = nx.DiGraph(), [shapely.LineString(row[0]) for row in streets()]
    feet = {}
    for home in map(shapely.Point, HOMES):
        nearest = min(lines, key=home.distance)
        feet[home] = nearest.interpolate(nearest.project(home))
    stops = [*feet.values(), *(shapely.Point(xy) for line in lines for xy in line.coords)]
    for line, (_, speed, oneway) in zip(lines, streets(), strict=True):
        on = sorted((x for x in set(stops) if line.distance(x) < 1e-6), key=line.project)
        for a, b in nx.utils.pairwise(on):
            seconds = a.distance(b) / MAP_SCALE / speed * 3.6
            graph.add_edges_from([(a, b), (b, a)][: 1 if oneway == "yes" else 2], weight=seconds)
    far = nx.single_source_dijkstra_path_length(graph, shapely.Point(400, 300))
    return sum(demand * far[feet[shapely.Point(home)]] for home, demand in HOMES.items())


def zipped(layer, name):
    layer.to_file("inner.shp")
    with zipfile.ZipFile(name, "w") as archive:
        for path in Path().glob("inner.*"):
            archive.write(path)


def with_srid(layer, name):
    srid = f"SRID={layer.crs.to_epsg()};"
    layer.to_wkt(rounding_precision=-1).assign(geometry=lambda x: srid + x.geometry).pipe(
        lambda x: x.to_csv(name) if name.endswith("csv") else x.to_excel(name)
    )


WRITERS = {
    **dict.fromkeys(("gpkg", "shp", "fgb", "geojson", "geojsonl"), gpd.GeoDataFrame.to_file),
    "sqlite": lambda layer, name: layer.to_file(name, driver="SQLite", spatialite=True),
    "zip": zipped,
    "parquet": gpd.GeoDataFrame.to_parquet,
    "arrow.parquet": lambda layer, name: pq.write_table(pa.table(layer.to_arrow()), name),
    "feather": gpd.GeoDataFrame.to_feather,
    **dict.fromkeys(("csv", "xlsx"), with_srid),
}


def answers(ending, crs):
    points, speeds, oneway = zip(*streets(), strict=True)
    layers = {
        "roads": frame([*map(shapely.LineString, points)], maxspeed=speeds, oneway=oneway),
        "homes": frame(shapely.points([*HOMES]), demand=[*HOMES.values()]),
        "depot": frame([shapely.Point(405, 305)], name=["Depot"]),
    }
    for name, layer in layers.items():
        WRITERS[ending](layer.to_crs(crs), f"{name}.{ending}")
    options = {"fill": {"w": "length/maxspeed*3.6"}, "closures": True, "attach": "links"}
    network = read_network(f"roads.{ending}", f"depot.{ending}", nodes=f"homes.{ending}", **options)
    worst = criticality(network)["gain"].to_pylist()[:5]
    return [network.baseline_srd, len(network), solve(network, N=1).srd, *worst]


@pytest.mark.parametrize("crs", [4326, 3857, 3067])
@pytest.mark.parametrize("ending", WRITERS)
def test_the_answers_are_the_same(ending, crs):
    found = answers(ending, crs)
    assert found[0] == pytest.approx(right_srd(), 1e-3)
    assert found == pytest.approx(answers("parquet", 3067), 1e-3)
