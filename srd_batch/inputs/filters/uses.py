"""Which rows are no roads for cars, where the file states the kind or the uses of each."""

import re
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.conditions import chosen_columns
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.meanings import values_in
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, matching
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags

_NO_ROADS = {
    *("footway", "path", "steps", "pedestrian", "cycleway", "bridleway", "corridor", "elevator"),
    *("platform", "sidewalk", "crosswalk", "busway", "bus_guideway", "raceway", "via_ferrata"),
    *("construction", "proposed", "abandoned"),
}
"""Values of OpenStreetMap's `highway`, which Geofabrik calls `fclass` and Overture `class`."""
_NO_CARS = {
    *("walk", "ped", "pedestrian", "foot", "bike", "bicycle"),
    *("bus", "transit", "pt", "tram", "rail", "railway", "train", "subway", "truck"),
}
"""A use that is not known may be a kind of car."""


def for_cars(sheet: Sheet, kept: Flags, options: ReadOptions) -> Flags:
    """Those of the `kept` rows. A file with no roads at all is a network of something else."""
    if not options.routes or "uses" in options.columns:
        return kept
    chosen = chosen_columns(options.where)
    tests = {i: test for i, test in _tests(sheet) if plain(sheet.headers[i]) not in chosen}
    barred = {i: matching(sheet.columns[i], test) & kept for i, test in tests.items()}
    roads: Flags = kept & ~np.any([np.zeros_like(kept), *barred.values()], axis=0)
    if not roads.any():
        return kept
    for i, rows in barred.items():
        if rows.any():
            kinds = some_of([*map(quoted, as_text(sheet.columns[i].filter(rows)).unique())])
            notes.warning(
                f"{sheet.origin}: left out {counted(int(rows.sum()), 'row')} that cars cannot use, "
                f"with {kinds} in {quoted(sheet.headers[i])}. To keep all, give "
                f"{how_to_map('uses', 'none')}."
            )
    return roads


def _tests(sheet: Sheet) -> Iterator[tuple[int, Callable[[str], bool]]]:
    """Each telling column, and whether a cell of it bars cars."""
    names = [*map(plain, sheet.headers)]
    for i, name in enumerate(names):
        if name in ("highway", "fclass") or (name == "class" and "subtype" in names):
            yield i, lambda cell: {*values_in(cell.casefold())} <= _NO_ROADS
        elif name == "subtype" and "class" in names:
            yield i, lambda cell: cell in ("rail", "water")
        elif name == "modes" and "anode" in names:  # AequilibraE has a letter for each
            yield i, lambda cell: bool(cell) and "c" not in cell
        elif name in ("alloweduses", "allowedus", "modes"):
            yield i, lambda cell: bool(cell) and _single_uses(cell, sheet.use_groups) <= _NO_CARS


def listed_uses(cell: str) -> list[str]:
    return [use for part in re.split("[,;|]", cell.casefold()) if (use := part.strip())]


def _single_uses(cell: str, groups: Mapping[str, list[str]]) -> set[str]:
    """GMNS has groups of uses, and groups of those."""
    found, waiting = set[str](), listed_uses(cell)
    while waiting:
        if (use := waiting.pop()) not in found:
            found.add(use)
            waiting += groups.get(use, [])
    return found - groups.keys()
