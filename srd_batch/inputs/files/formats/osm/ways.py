"""The ways and the barriers of an extract, as arrays.

A call from Python for each node would take far longer than reading the file. So osmium writes
what is wanted in its own line format, OPL, and Arrow takes that apart:

    w7 Thighway=residential,name=Mill%20%Lane Nn1x24.94y60.17,n2x24.95y60.17
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells.coordinates import as_points
from srd_batch.inputs.files.formats.osm import tags
from srd_batch.inputs.files.formats.osm.tags import Tags
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Ints

_BYTES_AT_ONCE = 2**22


class Roads(NamedTuple):
    id: Ints
    tags: Tags
    """These two have an entry for each way."""
    way: Ints
    node: Ints
    at: np.ndarray
    """These three have one for each node of each way. NaN where a car cannot go: at a barrier, or
    at a node that the extract lacks."""


def read_roads(path: Path, origin: str) -> Roads:
    """It writes beside `path`."""
    barriers, ways = path.with_name("barriers.opl"), path.with_name("ways.opl")
    try:
        header = osmium.FileProcessor(path).header
        places = osmium.NodeLocationsForWays(index := osmium.index.create_map("flex_mem"))
        places.ignore_errors()
        # In two passes, since a file from Overpass may have its nodes last.
        _copy(path, barriers, osmium.osm.NODE, places, osmium.filter.KeyFilter("barrier"))
        is_road = osmium.filter.TagFilter(*(("highway", kind) for kind in tags.SPEEDS))
        _copy(path, ways, osmium.osm.WAY, is_road, places)
        index.clear()
    except (
        RuntimeError,
        ValueError,
        IndexError,
        OverflowError,
        osmium.InvalidLocationError,
    ) as error:
        reason = str(error).replace(str(path), origin)
        raise InputError(f"{origin}: the extract is damaged or cut short ({reason}).") from None
    if header.has_multiple_object_versions:
        raise InputError(f"{origin}: it has the map's history. Give an extract of one day.")
    if header.get("generator") == "JOSM" and re.search(rb"action=.delete", path.read_bytes()):
        raise InputError(
            f"{origin}: it has objects that were deleted in JOSM, and osmium would read them. "
            "Remove those with action='delete' from the file."
        )
    closed = [ids[tags.block_cars(_tags(text))] for ids, text, _ in _lines(barriers, 4)]
    return _roads(ways, np.concatenate([np.arange(0), *closed]), origin)


def _copy(path: Path, to: Path, kind: Any, *steps: Any) -> None:
    form = "opl,add_metadata=false,locations_on_ways=true"
    with (
        osmium.io.Reader(path, kind) as reader,
        osmium.SimpleWriter(osmium.io.File(str(to), form)) as writer,
    ):
        osmium.apply(reader, *steps, writer)


def _lines(path: Path, fields: int) -> Iterator[tuple[Ints, pa.Array, pa.Array]]:
    """Some at a time: the ids, the tags, and the field after those."""
    if not path.stat().st_size:
        return
    names = [*map(str, range(fields))]
    for batch in pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(column_names=names, block_size=_BYTES_AT_ONCE, use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=" ", quote_char=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.binary())),
    ):
        ids, text, rest = (
            pc.binary_replace_slice(x, 0, 1, "").view(pa.string()) for x in batch.columns[:3]
        )
        yield ids.cast(pa.int64()).to_numpy(), text, rest


def _tags(text: pa.Array) -> Tags:
    pairs = pc.split_pattern(text, ",")
    row, coded = pc.list_parent_indices(pairs).to_numpy(), pairs.flatten().dictionary_encode()
    parts = pc.extract_regex(coded.dictionary, "(?P<key>[^=]*)=?(?P<value>.*)")
    key = pc.index_in(parts.field("key"), pa.array(tags.KEYS)).fill_null(-1).to_numpy()
    wanted = pc.if_else(key >= 0, parts.field("value"), "").to_pylist()
    values = pa.array([*map(_unescaped, wanted), ""], pa.large_string())
    code = coded.indices.to_numpy()
    position = np.full((len(tags.KEYS) + 1, len(text)), len(values) - 1)
    position[key[code], row] = code
    return {name: values.take(position[i]) for i, name in enumerate(tags.KEYS)}


def _unescaped(text: str) -> str:
    return re.sub("%([0-9a-f]+)%", lambda x: chr(int(x[1], 16)), text) if "%" in text else text


def _roads(path: Path, closed: Ints, origin: str) -> Roads:
    parts, count = [_no_roads()], 0
    for ids, text, nodes in _lines(path, 3):
        is_open = tags.admit_cars(found := _tags(text))
        stops = pc.split_pattern(nodes.filter(is_open), ",")
        way = count + pc.list_parent_indices(stops).to_numpy()
        found = {key: values.filter(is_open) for key, values in found.items()}
        parts.append(Roads(ids[is_open], found, way, *_nodes(stops.flatten())))
        limits.check_edge_count(count := count + int(is_open.sum()), origin)
    ids, way, node, at = (np.concatenate([x[i] for x in parts]) for i in (0, 2, 3, 4))
    if (node < 0).any():
        raise InputError(
            f"{origin}: some nodes have negative ids, as an editor gives to new ones. Give them "
            "others with `osmium sort` and then `osmium renumber`."
        )
    if lacking := len(np.unique(node[np.isnan(at) & (node > 0)])):
        notes.warning(
            f"{origin}: it lacks {counted(lacking, 'node')} of its roads, which end there."
        )
    is_repeated = np.ones(len(ids), np.bool_)  # as in extracts that overlapped, and were joined
    is_repeated[np.unique(ids, return_index=True)[1]] = False
    at[np.isin(node, closed) | is_repeated[way]] = np.nan
    return Roads(
        ids,
        {key: pa.concat_arrays([x.tags[key] for x in parts]) for key in tags.KEYS},
        way,
        node,
        at,
    )


def _no_roads() -> Roads:
    none = np.arange(0)
    return Roads(none, _tags(pa.array([], pa.string())), none, none, none.astype(complex))


def _nodes(stops: pa.Array) -> tuple[Ints, np.ndarray]:
    """From such as n1x24.94y60.17, or n1xy for a node that the extract lacks."""
    stops = pc.if_else(pc.equal(stops, ""), "n0xy", stops)  # a way may have no nodes
    halves = pc.split_pattern(pc.ascii_ltrim(stops, "n"), "x").flatten()
    node, place = (halves.take(np.arange(i, len(halves), 2)) for i in (0, 1))
    numbers = pc.split_pattern(place, "y").flatten()
    xy = pc.if_else(pc.equal(numbers, ""), "nan", numbers).cast(pa.float64()).to_numpy()
    return node.cast(pa.int64()).to_numpy(), as_points(xy.reshape(-1, 2))
