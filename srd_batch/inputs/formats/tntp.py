"""Road networks in the TNTP format of Transportation Networks for Research."""

import re

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.sheet import Sheet

# The format fixes the order of the columns. Their headers vary from file to file.
_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)


def read_tntp(text: str, origin: str) -> Sheet:
    stated: dict[str, int] = {}
    links: list[list[str]] = []
    numbers: list[int] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if match := re.match(r"<([^>]+)>\s*(\d+)", line):
            stated[match[1].upper()] = int(match[2])
        if not (cells := line.replace(";", " ").split()) or line.startswith(("<", "~")):
            continue
        width = len(links[0]) if links else max(len(cells), 5)
        if len(cells) != width or not re.fullmatch(r"[0-9]{1,18} [0-9]{1,18}", " ".join(cells[:2])):
            raise InputError(
                f"{origin}, line {number}: a link has {width} values: two node numbers, "
                "then capacity, length, free-flow time and so on."
            )
        links.append(cells)
        numbers.append(number)
    if not links or stated.get("NUMBER OF LINKS", len(links)) != len(links):
        raise InputError(
            f"{origin}: it has {len(links):,} links, but states {stated.get('NUMBER OF LINKS')}. "
            "Check that the file is whole, or correct <NUMBER OF LINKS>."
        )
    columns = [pa.array(cells, pa.large_string()) for cells in zip(*links, strict=True)]
    return Sheet(
        origin,
        list(_COLUMNS[: len(columns)]),
        columns[: len(_COLUMNS)],
        lambda row: f"line {numbers[row]}",
        default_columns={"w": "free_flow_time"},
        first_through_node=stated.get("FIRST THRU NODE", 0),
    )
