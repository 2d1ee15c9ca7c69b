"""Joining a large layer's lines, and attaching places to it. Each run has a process of its own."""

import json
import statistics
import subprocess
import sys

import geopandas as gpd
import numpy as np
import shapely

from tests.benchmarks.measure import at_most, scratch, seconds, under

_READ = """
import json, logging, pathlib, sys, time, pyproj, pyogrio, scipy.spatial, shapely, srd_batch
logging.disable()
read = srd_batch.read_network
start = time.perf_counter()
network = read(sys.argv[1], **json.loads(sys.argv[2]))
taken = time.perf_counter() - start
peak = pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
print(taken, 1024 * int(peak), len(network.unreachable), network.graph.demand.sum())
"""
_CASES = {
    "GeoParquet, nearest nodes": ("parquet", 3067, {}),
    "GeoPackage in degrees, nearest links": ("gpkg", 4326, {"attach": "links"}),
    "GeoParquet, `crossings`, `snap: 0.5`, nearest links": (
        "parquet",
        3857,
        {"junctions": "crossings", "snap": 0.5, "attach": "links"},
    ),
    "GeoJSON, nearest nodes": ("geojson", 4326, {}),
}
_CORNER = np.array([400_000, 6_700_000])


def city(count, seed=1):
    """So many lines of four vertices, and a place for every five, in EPSG:3067.

    A line that runs east is three blocks long. Those that run north are one block long, and end
    at its vertices or, in every other column, halfway between them.
    """
    random, side = np.random.default_rng(seed), 3 * int(np.ceil(np.sqrt(count * 3 / 4) / 3))
    x, y = np.meshgrid(np.arange(0, side, 3), np.arange(side + 1))
    east = np.stack([x.ravel()[:, None] + np.arange(4), y.ravel()[:, None] + np.zeros(4)], axis=2)
    y, x = np.meshgrid(np.arange(side), np.arange(side) + np.arange(side) % 2 / 2)
    bends = random.normal(0, 0.03, (x.size, 4)) * [0, 1, 1, 0]
    north = np.stack([x.ravel()[:, None] + bends, y.ravel()[:, None] + np.arange(4) / 3], axis=2)
    lines = random.permutation(np.concatenate([east, north])[:count])
    places = random.uniform(0, side, (count // 5, 2))
    return (
        gpd.GeoDataFrame(geometry=make(100 * xy + _CORNER), crs=3067)
        for make, xy in ((shapely.linestrings, lines), (shapely.points, places))
    )


def layers():
    for name, (ending, crs, options) in _CASES.items():
        with scratch() as folder:
            runs = [_saved(folder, count, ending, crs, options) for count in (50_000, 500_000)]
            rounds = [[_read(*run) for run in runs] for _ in range(3)]
        small, large = (statistics.median(x[i][0] for x in rounds) for i in (0, 1))
        work = f"500,000 lines joined, and 100,000 places attached: {name}"
        yield at_most(work, seconds(large), f"a tenth of each: {seconds(small)}", large / small, 13)
        yield under("The same, peak memory", max(x[1][1] for x in rounds), 2e9)


def _saved(folder, count, ending, crs, options):
    lines, places = city(count)
    path, homes = folder / f"{count}.{ending}", folder / f"{count}-places.parquet"
    (lines.to_crs(crs).to_parquet if ending == "parquet" else lines.to_crs(crs).to_file)(path)
    places.to_crs(4326).to_parquet(homes)
    root = "{} {}".format(*lines.to_crs(crs).geometry[0].coords[0])
    given = {"root": root, "destinations": str(homes), "closures": True, "undirected": True}
    return path, given | {"columns": {"w": "length"}} | options, len(places)


def _read(path, options, places):
    command = [sys.executable, "-c", _READ, path, json.dumps(options)]
    taken, peak, unreached, demand = map(float, subprocess.check_output(command).split())
    assert not unreached and demand >= places - 5  # a few may be at the root
    return taken, peak
