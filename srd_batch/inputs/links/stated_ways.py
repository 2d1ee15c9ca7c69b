"""What a file says of the ways in which each row can be travelled."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES, plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import (
    NO,
    YES,
    as_text,
    has_word,
    is_blank,
    is_text,
    matching,
    truth,
)
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.formats.osm.tags import ONE_WAY_UNLESS_TAGGED
from srd_batch.inputs.links.roles import TWO_WAY, Roles, forward_cost
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags

_FORWARD = (*YES, "ft")
_BACKWARD = ("-1", "-1.0", "reverse", "tf")
_BOTH = (*NO, "", "na", "b", "both", "reversible", "alternating")

_LIKE_A_DIRECTION = re.compile("oneway|direction|^dir(?!t$|ect)|dir$|^reverse")
_COMPASS = re.compile(r"(?i)(north|south|[ns])?(east|west|[ew])?(b|bound)?")
"""A street's name may have such a direction, which says nothing of its traffic."""
_TAGS = {"othertags": '"oneway"', "tags": "oneway", "accessrestrictions": "heading"}
"""Columns that hold many facts in each cell, and the word for a direction among those."""


class Ways(NamedTuple):
    """One entry per row."""

    forward: Flags
    backward: Flags
    role: str | None = None
    """That of the column which says so, if one does."""


def stated_ways(sheet: Sheet, roles: Roles, kept: Flags, options: ReadOptions) -> Ways:
    """Only the `kept` rows need to make sense."""
    role = next((x for x in ("reverse_cost", "directed", "oneway") if x in roles), None)
    if role == "oneway" and sheet.directed is False:
        role = None  # an undirected graph has its ends in no particular order
    if role is None and options.undirected is None and sheet.directed is None:
        _refuse_likely_columns(sheet, options)
    if options.undirected is not None:
        if role or sheet.directed == options.undirected:
            what = quoted(sheet.headers[roles[role]]) if role else "the file"
            runs = "both ways" if options.undirected else "one way"
            notes.warning(f"{sheet.origin}: every link runs {runs}, whatever {what} says.")
        return Ways(np.ones(len(sheet), np.bool_), np.full(len(sheet), options.undirected))
    if role == "reverse_cost":
        return _by_reverse_cost(sheet, roles, kept, options)
    if role == "oneway":
        return _by_oneway(sheet, roles, kept)
    if role == "directed":
        return _by_directed(sheet, roles, kept)
    return Ways(np.ones(len(sheet), np.bool_), np.full(len(sheet), sheet.directed is False))


def _by_directed(sheet: Sheet, roles: Roles, kept: Flags) -> Ways:
    yes, no = truth(column := sheet.columns[roles["directed"]])
    _refuse(~(yes | no | is_blank(as_text(column))) & kept, sheet, roles, "directed")
    if plain(sheet.headers[roles["directed"]]) in TWO_WAY:
        yes, no = no, yes
    return Ways(np.ones(len(sheet), np.bool_), ~yes if sheet.directed is False else no, "directed")


def _by_oneway(sheet: Sheet, roles: Roles, kept: Flags) -> Ways:
    column = sheet.columns[roles["oneway"]]
    forward, backward, both = (has_word(column, words) for words in (_FORWARD, _BACKWARD, _BOTH))
    # Geofabrik's F is forward, its T backward and its B both. R's F is false, and its T true.
    is_f, is_t = (matching(column, letter.__eq__) for letter in "FT")
    if has_word(column, ["b"]).any():
        forward, backward, both = (forward & ~is_t) | is_f, backward | is_t, both & ~is_f
    else:
        forward, both = forward & ~is_t, both & ~is_f
    if has_word(column, ["ft", "tf"]).any():
        both &= ~has_word(column, ["n"])  # in ArcGIS this is no travel at all
    _refuse(~(forward | backward | both) & kept, sheet, roles, "oneway")
    implied = has_word(column, ["", "na"]) & _is_one_way_by_kind(sheet)
    if count := int((implied & kept).sum()):
        notes.warning(
            f"{sheet.origin}: as in OpenStreetMap, a roundabout or a motorway is one-way unless it "
            f"is tagged ({counted(count, 'row')})."
        )
    return Ways(forward | both, backward | (both & ~implied), "oneway")


def _is_one_way_by_kind(sheet: Sheet) -> Flags:
    """As in OpenStreetMap."""
    found = np.zeros(len(sheet), np.bool_)
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        if kinds := ONE_WAY_UNLESS_TAGGED.get(plain(header)):
            found |= has_word(column, kinds)
    return found


def _refuse(unknown: Flags, sheet: Sheet, roles: Roles, role: str) -> None:
    column, faults = sheet.columns[roles[role]], Faults(sheet.origin, sheet.place)
    faults.add(
        np.flatnonzero(unknown),
        lambda row: f"{role} = {quoted(as_text(column)[row])} gives no clear direction",
        f"Write true or false or, to ignore the column, give {how_to_map(role, 'none')}.",
    )
    faults.check()


def _by_reverse_cost(sheet: Sheet, roles: Roles, kept: Flags, options: ReadOptions) -> Ways:
    """pgRouting: a negative cost means that there is no way in that direction."""
    cost, reverse = forward_cost(sheet, roles, options), roles["reverse_cost"]
    rows = sheet.take(np.flatnonzero(kept))
    faults = Faults(rows.origin, rows.place)
    columns = {rows.headers[i]: rows.columns[i] for i in (cost, reverse) if i is not None}
    numbers = parse_numbers(columns, sheet.notation, faults)
    faults.check()
    forward, backward = kept.copy(), kept.copy()
    backward[kept] = numbers[sheet.headers[reverse]].values >= 0
    if cost is not None:
        forward[kept] = ~(numbers[sheet.headers[cost]].values < 0)
    return Ways(forward, backward, "reverse_cost")


def _refuse_likely_columns(sheet: Sheet, options: ReadOptions) -> None:
    """The codes of such a column differ from one source to the next, so it is not guessed at."""
    if options.columns.keys() & DIRECTION_ROLES:
        return
    ignoring = "To ignore it, give --undirected or --directed."
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        if _LIKE_A_DIRECTION.search(plain(header)):
            if not matching(column, lambda cell: bool(_COMPASS.fullmatch(cell))).all():
                is_known = has_word(column, (*_FORWARD, *_BACKWARD, *_BOTH)).all()
                codes = "1 or yes is forward, -1 backward, and 0, no or nothing both ways"
                raise AmbiguityError(
                    f"{sheet.origin}: {quoted(header)} looks like a direction. If {codes}, give "
                    f"{how_to_map('oneway', header)}. {ignoring}",
                    {"columns": {"oneway": header if is_known else "none"}},
                    f"In it, {codes}." if is_known else f"{quoted(header)} is only a label.",
                )
        elif word := _TAGS.get(plain(header)):
            text = column if is_text(column) else as_text(column)
            if pc.any(pc.match_substring(text, word)).as_py():
                raise AmbiguityError(
                    f"{sheet.origin}: {quoted(header)} has directions within it. To follow them, "
                    f"give them a column of their own, called oneway. {ignoring}",
                    {"undirected": True},
                    f"The directions within {quoted(header)} are not followed.",
                )
