"""The roads of an OpenStreetMap extract that cars may use, as links from junction to junction.

`ways` has osmium read the file, `tags` says what each way's tags mean for a car, and `pieces` cuts
the ways where they meet.
"""

import re

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.coordinates import DEGREES
from srd_batch.inputs.cells.sheet import Notation, Sheet
from srd_batch.inputs.extras import load_extra
from srd_batch.inputs.files.companions import under_plain_name
from srd_batch.inputs.files.paths import file_name
from srd_batch.wording import counted, notes, quoted, size
from srd_workers.columns import number_column


def kind_of(origin: str, start: bytes) -> str | None:
    """The ending by which osmium knows its format, if it is such a file."""
    if re.match(rb"(?s).{4}\n\tOSMHeader", start):
        return ".osm.pbf"
    if re.match(rb"(?s)(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<osm[\s>]", start):
        return ".osm"
    packed = re.search(r"\.osm\.(gz|bz2)$", file_name(origin).lower())
    return packed[0] if packed else None


def read_osm(origin: str, kind: str, file_size: int, options: ReadOptions) -> Sheet:
    if options.holds != "links":
        raise InputError(f"{origin}: an OpenStreetMap file gives roads, and no {options.holds}.")
    if file_size > limits.EXTRACT_BYTES:
        raise InputError(
            f"{origin}: larger than the limit of {size(limits.EXTRACT_BYTES)}. Cut out your area, "
            "or its roads, with osmium-tool."
        )
    load_extra("osmium", f"{origin}: an OpenStreetMap file")
    from srd_batch.inputs.files.formats.osm import pieces, tags, ways

    with under_plain_name(origin, kind) as path:
        roads = ways.read_roads(path, origin)
    direction = tags.directions(roads.tags)
    found = pieces.between_junctions(roads, direction)
    if not len(found.way):
        raise InputError(f"{origin}: it has no road that cars may use, or lacks their nodes.")
    limit = tags.speed_limits(roads.tags, direction)
    given = None
    for text in (x for name, x in options.defaults.items() if plain(name) == "maxspeed"):
        if np.isnan(given := tags.limit_in(text)):
            raise InputError(f"fill: maxspeed is a speed such as 40 or 25 mph, not {quoted(text)}.")
    speed = np.where(np.isnan(limit), given or tags.usual_speeds(roads.tags), limit)
    if assumed := int(np.isnan(limit[found.way]).sum()):
        notes.warning(
            f"{origin}: no speed limit on {assumed:,} of {counted(len(found.way), 'link')}. Such a "
            f"link takes {f'{given:g} km/h' if given else 'the usual speed of its class'}."
        )
    way = number_column(found.way)
    columns = {
        "from": number_column(found.tail),
        "to": number_column(found.head),
        **{key: roads.tags[key].take(way) for key in tags.LABELS},
        "oneway": pa.array(["no", "yes"], pa.large_string()).take(
            number_column(abs(direction)[found.way])
        ),
        "maxspeed": pa.array(limit, from_pandas=True).cast(pa.large_string()).take(way),
        "length": number_column(found.length.round(2)).cast(pa.large_string()),
        "seconds": number_column(found.length / speed[found.way] * 3.6),
        "osm_id": number_column(roads.id[found.way]),
    }
    # A rule or a column of the user's takes the place of our times.
    weight = {} if "w" in options.fill or not options.has_lengths else {"w": "seconds"}
    return Sheet(
        origin,
        [*columns],
        [*columns.values()],
        lambda row: f"way {roads.id[found.way[row]]}",
        Notation("."),
        default_columns={"parent": "from", "child": "to", "directed": "oneway", **weight},
        directed=False,
        crs=DEGREES,
        geometry=found.lines,
        end_places=found.end_places,
        length_unit="metres",
    )
