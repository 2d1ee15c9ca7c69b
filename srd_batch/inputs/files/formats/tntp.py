"""Road networks in the TNTP format of Transportation Networks for Research."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.cells.decimals import sum_of_products
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Notation, Sheet
from srd_batch.inputs.faults import Faults
from srd_batch.wording import notes

# The usual columns in their usual order, and how files spell them.
_COLUMNS = {
    "init_node": "(init|tail|from|a)(node)?",
    "term_node": "(term|head|to)(node)?|bnode",
    "capacity": "cap(acity)?",
    "length": "len(gth)?",
    "free_flow_time": "freeflow(time)?|f+time|fftt?|t0",
    "b": "b",
    "power": "power",
    "speed": "speed(limit)?",
    "toll": "toll",
    "link_type": "(link)?type",
}


def read_tntp(text: str, origin: str) -> Sheet:
    stated: dict[str, int] = {}
    comments: list[str] = []
    links: list[list[str]] = []
    numbers: list[int] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if match := re.match(r"<([^>]+)>\s*(\d{1,18})", line):
            stated[match[1].upper()] = int(match[2])
        if line.startswith("~") and not links:
            comments.append(line[1:])
        if not (cells := line.replace(";", " ").split()) or line.startswith(("<", "~")):
            continue
        # Only tabs can show an empty value, but some files also pad with them.
        tabbed = _between_tabs(line)
        width = len(links[0]) if links else max(len(cells), 5)
        has_gaps = len(tabbed) == width if links else _is_first_with_gaps(tabbed, comments)
        if len(tabbed) > len(cells) and has_gaps:
            cells, width = tabbed, len(tabbed)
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
    headers = _headers(comments, len(links[0]))
    columns = [pa.array(cells, pa.large_string()) for cells in zip(*links, strict=True)]
    sheet = Sheet(
        origin,
        headers,
        columns[: len(headers)],
        lambda row: f"line {numbers[row]}",
        notation=Notation("."),
        directed=True,
        default_columns={"w": "free_flow_time"} if "free_flow_time" in headers else {},
        first_through_node=stated.get("FIRST THRU NODE", 0),
        zones=stated.get("NUMBER OF ZONES", 0),
    )
    return _with_generalized_cost(sheet, text[: text.upper().find("<END OF METADATA>") + 1])


def _with_generalized_cost(sheet: Sheet, heading: str) -> Sheet:
    """Routes go by time + toll factor × toll + distance factor × length."""
    factors = {"free_flow_time": 1.0}
    for name, column in (("TOLL", "toll"), ("DISTANCE", "length")):
        stated = re.search(rf"(?i)<{name} FACTOR>[ \t]*(\d*\.?\d+(e[-+]?\d+)?)", heading)
        if stated and float(stated[1]) and column in sheet.headers:
            factors[column] = float(stated[1])
    if len(factors) == 1 or "free_flow_time" not in sheet.headers:
        return sheet
    faults = Faults(sheet.origin, sheet.place)
    columns = {name: sheet.columns[sheet.headers.index(name)] for name in factors}
    numbers = parse_numbers(columns, sheet.notation, faults)
    faults.check()
    for name in factors.keys() - {"free_flow_time"}:
        numbers[name].values[numbers[name].blank] = 0.0
    terms = [[(numbers[x].values, False), (np.array([factors[x]]), False)] for x in factors]
    rule = " + ".join(
        f"{factor:g} × {name}".removeprefix("1 × ") for name, factor in factors.items()
    )
    notes.warning(f"{sheet.origin}: by its header, 'generalized_cost' is {rule}.")
    sheet = sheet.with_column("generalized_cost", pa.array(sum_of_products(terms, len(sheet))))
    return replace(sheet, default_columns={"w": "generalized_cost"})


def with_node_header(data: bytes) -> bytes:
    """A file of nodes may start with its first node: a number, x and y."""
    is_bare = re.match(rb"\s*\d+(\s+[-+.\deE]+){2}[ \t]*;?\s*\n", data[:200] + b"\n")
    return b"node x y\n" + data.replace(b";", b"") if is_bare else data


def _between_tabs(line: str) -> list[str]:
    return [cell.strip() for cell in line.rstrip("; \t").strip().split("\t")]


def _is_first_with_gaps(tabbed: list[str], comments: list[str]) -> bool:
    return len(tabbed) in (len(_COLUMNS), *(len(_between_tabs(line)) for line in comments))


def _headers(comments: list[str], width: int) -> list[str]:
    """The file's own header, if a comment is one. The usual columns keep their usual names."""
    for line in reversed(comments):
        for words in ([*filter(None, _between_tabs(line))], line.replace(";", " ").split()):
            names = [_usual_name(word) for word in words]
            if len(names) == width and len({*names} & {*_COLUMNS}) >= 3:
                if "free_flow_time" not in names and names[4] not in _COLUMNS:
                    names[4] = "free_flow_time"
                return [*list(_COLUMNS)[:2], *names[2:]]
    return list(_COLUMNS)[:width]


def _usual_name(word: str) -> str:
    plain = re.sub(r"\(.*\)|[\W_]", "", word.lower())
    return next((name for name, forms in _COLUMNS.items() if re.fullmatch(forms, plain)), word)
