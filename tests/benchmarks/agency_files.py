"""An extract, a matrix and a raster, each beside its own library's plain read."""

import h5py
import numpy as np
import osmium
import rasterio
import shapely
from rasterio.transform import Affine

from srd_batch import evaluate, read_network
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.side_tables.trip_table import read_trips
from srd_batch.wording import held_notes
from tests.benchmarks.measure import (
    COMMAND,
    Row,
    at_most,
    command,
    medians,
    scratch,
    seconds,
    under,
)
from tests.manual_files import write_omx

_TIMES_TEN = 13


def _grows(work, small, large):
    return at_most(
        f"{work}, beside a tenth of it", seconds(large), seconds(small), large / small, _TIMES_TEN
    )


def write_streets(path, ways):
    """A grid, with a way of five nodes between neighbouring junctions. A fifth are footpaths."""
    side, random = int((ways / 2) ** 0.5) + 2, np.random.default_rng(0)
    x, y = np.divmod(np.arange(side * side), side)
    at = 20 + x * 0.002 + 1j * (50 + y * 0.001)
    east, north = np.flatnonzero(x < side - 1), np.flatnonzero(y < side - 1)
    tail, head = np.append(east, north)[:ways], np.append(east + side, north + 1)[:ways]
    bends = at[tail, None] + (at[head] - at[tail])[:, None] * [0.25, 0.5, 0.75]
    at = np.append(at, bends + random.uniform(0, 1e-4, bends.shape) * (1 + 1j))
    inner = side * side + np.arange(bends.size).reshape(-1, 3)
    kinds = random.choice(["residential", "residential", "service", "primary", "footway"], ways)
    kinds[:2] = "primary"
    with (text := path.with_suffix(".opl")).open("w") as file:
        file.writelines(f"n{i} x{p.real:.7f} y{p.imag:.7f}\n" for i, p in enumerate(at.tolist(), 1))
        for i, stops in enumerate((np.column_stack([tail, inner, head]) + 1).tolist()):
            tags = f"highway={kinds[i]},name=Street%20%{i // 20},surface=asphalt"
            tags += ",maxspeed=40,lanes=2" * (i % 2) + ",oneway=yes" * (i % 7 == 3)
            file.write(f"w{i + 1} T{tags} N{','.join(f'n{n}' for n in stops)}\n")
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        osmium.apply(text, writer)
    text.unlink()


def plain_ways(path):
    """The tags and the line of each highway, as pyosmium's manual reads them."""
    factory, ways = osmium.geom.WKBFactory(), osmium.FileProcessor(path).with_locations()
    ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    ways.with_filter(osmium.filter.KeyFilter("highway"))
    return [(dict(way.tags), factory.create_linestring(way)) for way in ways]


def extracts():
    times = []
    with scratch() as folder, held_notes(given=False):
        for ways in (100_000, 1_000_000):
            write_streets(path := folder / "streets.osm.pbf", ways)

            def read(path=path):
                return read_network(path, 1, closures=True, cutoff=1e5)

            times.append(medians(read, lambda path=path: plain_ways(path), rounds=3))
    (small, _), (ours, plain) = times
    work = "An extract of 1,000,000 ways to a routed network"
    return [
        at_most(work, seconds(ours), f"osmium's tags and lines: {seconds(plain)}", ours / plain, 3),
        _grows("That extract", small, ours),
    ]


def matrices():
    times, random = [], np.random.default_rng(0)
    with scratch() as folder:
        for zones in (949, 3000):
            cells = random.lognormal(-2, 2, (zones, zones))
            write_omx(path := folder / "od.omx", {"car": cells}, taz=np.arange(1, zones + 1))
            options = ReadOptions.parse(trips=path)

            def plain(path=path):
                with h5py.File(path) as file:
                    return file["data/car"][:], file["lookup/taz"][:]

            times.append(medians(lambda options=options: read_trips(options, 0), plain))
    (small, _), (ours, plain) = times
    work = "A full OMX matrix of 3,000 zones to checked trips"
    return [
        at_most(work, seconds(ours), f"h5py's array: {seconds(plain)}", ours / plain, 3),
        _grows("That matrix", small, ours),
    ]


def write_flood(path, side, tiled):
    """Cells of 2 m, of which a tenth are wet, in bands."""
    about = {"crs": 3067, "transform": Affine(2, 0, 4e5, 0, -2, 7e6), "dtype": "float32"}
    about |= {"nodata": -9999, "compress": "deflate", "tiled": tiled}
    with rasterio.open(path, "w", "GTiff", side, side, 1, **about) as file:
        for top in range(0, side, 512):
            y = np.arange(top, min(top + 512, side), dtype="f4")[:, None]
            depth = (np.sin(np.arange(side, dtype="f4") / 300 + y / 700) * 20 - 19).round(2)
            file.write(
                np.where(depth > 0, depth, -9999), 1, window=((top, top + len(y)), (0, side))
            )


def write_roads(path, side):
    """Streets 200 m apart, all over the raster."""
    count = side // 100
    x, y = np.divmod(np.arange(count * count), count)
    at = np.column_stack([4e5 + 1 + 200 * x, 7e6 - 1 - 200 * y])
    east, south = np.flatnonzero(x < count - 1), np.flatnonzero(y < count - 1)
    tail, head = np.append(east, south), np.append(east + count, south + 1)
    lines = shapely.to_wkt(shapely.linestrings(np.stack([at[tail], at[head]], axis=1)))
    rows = (f'{a},{b},1,"{line}"\n' for a, b, line in zip(tail, head, lines, strict=True))
    path.write_text("from,to,w,geometry\n" + "".join(rows))
    return len(tail)


def plain_cells(path):
    with rasterio.open(path) as file:
        return file.read(1)


def rasters():
    rows, options = [], {"closures": True, "undirected": True, "cutoff": 999, "crs": "EPSG:3067"}
    for tiled in (True, False):
        times = []
        with scratch() as folder, held_notes(given=False):
            flood, roads = folder / "flood.tif", folder / "roads.csv"
            for side in (6325, 20_000):
                write_flood(flood, side, tiled)
                links, network = write_roads(roads, side), read_network(roads, 0, **options)
                actions = (lambda: evaluate(network, flood), lambda: plain_cells(flood))  # noqa: B023
                times.append(medians(*actions, rounds=3))
            flags = "--closures --undirected --root 0 --cutoff 999 --crs EPSG:3067 --events"
            done = command(COMMAND, "evaluate", roads, *flags.split(), flood, watch_memory=True)
        (small, _), (ours, plain) = times
        work = f"20,000 × 20,000 cells in {'tiles' if tiled else 'strips'}, under {links:,} links"
        rows += [
            Row(
                work,
                seconds(ours),
                f"rasterio's array: {seconds(plain)}",
                f"{ours / plain:.2f} ×",
                "",
            ),
            under("The same, the whole `evaluate`", done.largest, 1e9),
            _grows("That raster", small, ours),
        ]
    return rows
