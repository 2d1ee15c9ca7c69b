"""The shortest-path files of the 9th DIMACS challenge: `.gr` for links, `.co` for coordinates."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Notation, Sheet
from srd_batch.inputs.cells.text import flags
from srd_batch.inputs.faults import Faults

_PROBLEM = re.compile(rb"(?m)^p[ \t]+(?:sp[ \t]+\d+|(aux)[ \t]+sp[ \t]+co)[ \t]+(\d{1,18})\s*$")


def is_dimacs(data: bytes) -> bool:
    return bool(re.match(rb"\s*[cp]\s", data) and _PROBLEM.search(data[: 2**20]))


def read_dimacs(data: bytes, origin: str) -> Sheet:
    of_nodes, stated = _PROBLEM.findall(data[: 2**20])[0]
    limits.check_edge_count(int(stated), origin)
    form = "v NODE X Y" if of_nodes else "a FROM TO WEIGHT"
    text = pa.array([data], pa.large_binary()).cast(pa.large_string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(text, "\n").flatten())
    number = np.flatnonzero(flags(pc.match_substring_regex(lines, "^[^cp]")))
    cells = pc.ascii_split_whitespace(lines.take(number))
    fits = pc.and_(
        pc.equal(pc.list_value_length(cells), 4), pc.equal(pc.list_element(cells, 0), form[0])
    )
    faults = Faults(origin, lambda row: f"line {number[row] + 1}")
    faults.add(
        np.flatnonzero(~flags(fits)), lambda _: f"expected `{form}`", "Correct or remove it."
    )
    faults.check()
    if len(cells) != int(stated):
        raise InputError(
            f"{origin}: it has {len(cells):,} lines of data, but states {int(stated):,}. "
            "Check that the file is whole, or correct its `p` line."
        )
    columns = [pc.list_element(cells, position) for position in (1, 2, 3)]
    if not of_nodes:
        return Sheet(origin, ["from", "to", "w"], columns, faults.place, directed=True)
    numbers = parse_numbers({"x": columns[1], "y": columns[2]}, Notation("."), faults)
    faults.check()
    x, y = numbers["x"].values, numbers["y"].values
    # The road networks are in millionths of a degree. The synthetic ones are on small grids.
    if 10**6 < abs(x).max(initial=0) <= 180e6 and abs(y).max() <= 90e6:
        degrees = [columns[0], pa.array(x / 1e6), pa.array(y / 1e6)]
        return Sheet(origin, ["node", "lon", "lat"], degrees, faults.place)
    return Sheet(origin, ["node", "x", "y"], columns, faults.place)
