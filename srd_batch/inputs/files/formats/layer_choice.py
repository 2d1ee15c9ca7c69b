"""Of a file's layers, the one that is meant, and the layer of nodes that goes with it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from enum import Enum
from pathlib import PurePosixPath

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.faults import how_to_set
from srd_batch.wording import notes, quoted, some_of

Kind = Enum("Kind", "POINTS LINES POLYGONS MIXED TABLE")

_OF_NODES = ("nodes", "node")
_LIKELY = {
    "links": ((Kind.LINES,), ("edges", "links", "edge", "link")),
    "nodes": ((Kind.POINTS, Kind.POLYGONS), _OF_NODES),
    "trips": ((Kind.TABLE,), ("trips",)),
    "events": ((Kind.POLYGONS, Kind.MIXED, Kind.TABLE), ("events",)),
}
"""For what a layer holds: its usual kinds, and its usual names."""


def read_chosen(
    kinds: Mapping[str, Kind], read: Callable[[str], Sheet], origin: str, options: ReadOptions
) -> Sheet:
    """`kinds` has each layer's name, which in an archive may be a path."""
    chosen = part_called(options.sheet, kinds, "layer", origin) if options.sheet else None
    sheet = read(chosen := chosen or _likeliest(kinds, origin, options.holds))
    if options.holds != "links":
        return sheet
    nodes = [
        name
        for name, kind in kinds.items()
        if _stem(name) in _OF_NODES and name != chosen and kind is not Kind.LINES
    ]
    if len(nodes) > 1:
        nodes = [x for x in nodes if PurePosixPath(x).parent == PurePosixPath(chosen).parent]
    if len(nodes) == 1:
        return replace(sheet, nodes=read(nodes[0]))
    points = [name for name, kind in kinds.items() if kind is Kind.POINTS and name != chosen]
    if points and options.nodes is None and options.destinations is None:
        notes.warning(
            f"{origin}: its points in {some_of([*map(quoted, points)])} are not used. To count "
            f"them, give {how_to_set('nodes', quoted(f'{origin}#{points[0]}'))}."
        )
    return sheet


def _stem(layer: str) -> str:
    return PurePosixPath(layer).name.casefold()


def part_called(name: str, known: Collection[str], what: str, origin: str) -> str:
    """Of a file's layers, sheets or matrices: the one that is spelt so, or else so in any case."""
    if name in known:
        return name
    if not (found := [x for x in known if x.casefold() == name.casefold()]):
        remedy = suggestion(name, known) if known else "It has none."
        raise InputError(f"{origin}: no {what} {quoted(name)}. {remedy}")
    return found[0]


def _likeliest(kinds: Mapping[str, Kind], origin: str, holds: str) -> str:
    fitting, usual = _LIKELY[holds]
    likely = [name for name, kind in kinds.items() if kind in fitting] or list(kinds)
    if len(found := [name for name in likely if _stem(name) in usual] or likely) == 1:
        return found[0]
    if not found:
        raise InputError(f"{origin}: it has no layer.")
    how = how_to_set("sheet", "NAME") if holds == "links" else quoted(f"{origin}#NAME")
    raise InputError(
        f"{origin}: it has the layers {', '.join(map(quoted, found))}. Choose one with {how}."
    )
