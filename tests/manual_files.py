"""Stand-ins for the files that the manual's studies name, and that a reader is to bring."""

import geopandas as gpd
import h5py
import numpy as np
import osmium
import pandas as pd
import rasterio
import shapely
from osmium.osm.mutable import Node, Way
from rasterio.transform import Affine

_CORNERS = [(x, y) for x in (385_000, 385_100, 385_200) for y in (6_672_000, 6_672_100)]
_STREETS = [(0, 1), (2, 3), (4, 5), (0, 2), (2, 4), (1, 3), (3, 5)]
_ZONES = {"west": 0, "middle": 3, "east": 4}


def write_survey(folder):
    links = {"parent": ["depot", "a", "a"], "child": ["a", "b", "c"], "minutes": [4, 2, 7]}
    pd.DataFrame(links).to_excel(folder / "survey.xlsx", index=False)


def write_town(folder):
    """Two blocks of two-way streets, three zones at their corners, and trips between those."""
    lines = [shapely.LineString([_CORNERS[a], _CORNERS[b]]) for a, b in _STREETS]
    roads = {"w": range(10, 10 + len(lines)), "oneway": "no"}
    gpd.GeoDataFrame(roads, geometry=lines, crs=3067).to_file(folder / "roads.gpkg")
    points = shapely.points([_CORNERS[corner] for corner in _ZONES.values()])
    gpd.GeoDataFrame({"zone": [*_ZONES]}, geometry=points, crs=3067).to_file(folder / "zones.gpkg")
    trips = "origin,destination,trips\nwest,east,30\neast,middle,20\nmiddle,west,10\n"
    (folder / "morning.csv").write_text(trips)


def write_raster(path, cells, transform, crs, scale=1.0, **options):
    bands = cells.reshape(-1, *cells.shape[-2:])
    count, height, width = bands.shape
    about = {"crs": crs, "transform": transform, "dtype": cells.dtype, **options}
    with rasterio.open(path, "w", "GTiff", width, height, count, **about) as file:
        file.write(bands)
        file.scales = [scale] * count


def write_omx(path, matrices, **lookups):
    with h5py.File(path, "w") as file:
        file.attrs["OMX_VERSION"] = b"0.2"
        for name, cells in matrices.items():
            file.create_dataset(f"data/{name}", data=cells, compression=1, shuffle=True)
        for name, zones in lookups.items():
            file[f"lookup/{name}"] = zones


def write_extract(path, nodes, ways, node_tags=None):
    """`nodes` maps ids to places, and each way is its nodes and its tags."""
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for id, at in nodes.items():
            writer.add_node(Node(id=id, location=at, tags=(node_tags or {}).get(id, {})))
        for id, (stops, tags) in enumerate(ways, 1):
            writer.add_way(Way(id=id, nodes=stops, tags=tags))


def write_city(folder):
    """Streets of seven by seven blocks, zones at two corners, and a river between those."""
    nodes = {1 + 8 * x + y: (24.9 + x / 500, 60.1 + y / 1000) for x in range(8) for y in range(8)}
    grid = np.arange(1, 65).reshape(8, 8)
    ways = [
        (stops.tolist(), {"highway": "residential", "name": f"Street {i}"})
        for i, stops in enumerate([*grid, *grid.T])
    ]
    write_extract(folder / "city.osm.pbf", nodes, ways)
    areas = shapely.box([24.899, 24.911], [60.099, 60.105], [24.903, 24.915], [60.102, 60.108])
    gpd.GeoDataFrame({"taz": [1, 2]}, geometry=areas, crs=4326).to_file(folder / "zones.gpkg")
    write_omx(folder / "od.omx", {"car": [[0, 900], [400, 0]]}, taz=[1, 2])
    for name, depth in (("rp10.tif", 0.2), ("rp100.tif", 0.8)):
        river = np.linspace(0.1, depth, 8, dtype="f4")[:, None]
        write_raster(folder / name, river, Affine(0.001, 0, 24.9065, 0, -0.001, 60.1075), 4326)
