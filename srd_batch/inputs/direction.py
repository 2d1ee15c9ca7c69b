"""Which way each link of a network runs, as its file states it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells import NO, YES, as_text, has_word, is_blank, matching, truth
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.headers import how_to_map, plain
from srd_batch.inputs.numbers import parse_numbers
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.roles import Roles, forward_cost
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags, Ints

_FORWARD = (*YES, "ft")
_BACKWARD = ("-1", "-1.0", "reverse", "tf")
_BOTH = (*NO, "", "na", "b", "both", "reversible", "alternating")


def with_directions(sheet: Sheet, roles: Roles, kept: Flags, options: ReadOptions) -> Sheet:
    """The `kept` rows, each turned the way it runs, and with `both_ways` set."""
    faults = Faults(sheet.origin, sheet.place)
    stated = next((role for role in ("reverse_cost", "directed", "oneway") if role in roles), None)
    if stated == "oneway" and sheet.directed is False:
        stated = None  # an undirected graph has its ends in no particular order
    if options.undirected is not None:
        if stated or sheet.directed == options.undirected:
            what = quoted(sheet.headers[roles[stated]]) if stated else "the file"
            runs = "both ways" if options.undirected else "one way"
            notes.warning(f"{sheet.origin}: every link runs {runs}, whatever {what} says.")
        stated = None
    if stated == "reverse_cost":
        return _by_reverse_cost(sheet.take(np.flatnonzero(kept)), roles, options)
    default = sheet.directed is False if options.undirected is None else options.undirected
    both_ways = np.full(len(sheet), default)
    if stated == "directed":
        yes, no = truth(column := sheet.columns[roles[stated]])
        both_ways = no | (both_ways & ~yes)
        _refuse(~(yes | no | is_blank(as_text(column))) & kept, sheet, roles, stated, faults)
    elif stated == "oneway":
        sheet, both_ways = _by_oneway(sheet, roles, kept, faults)
    if stated and (count := int((both_ways & kept).sum())):
        header = quoted(sheet.headers[roles[stated]])
        notes.warning(
            f"{sheet.origin}: by {header}, {counted(count, 'link')} can be used both ways."
        )
    sheet = replace(sheet, both_ways=both_ways)
    return sheet if kept.all() else sheet.take(np.flatnonzero(kept))


def _refuse(unknown: Flags, sheet: Sheet, roles: Roles, role: str, faults: Faults) -> None:
    column = sheet.columns[roles[role]]
    faults.add(
        np.flatnonzero(unknown),
        lambda row: f"{role} = {quoted(as_text(column)[row])} gives no clear direction",
        f"Write true or false or, to ignore the column, give {how_to_map(role, 'none')}.",
    )
    faults.check()


def _by_oneway(sheet: Sheet, roles: Roles, kept: Flags, faults: Faults) -> tuple[Sheet, Flags]:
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
    _refuse(~(forward | backward | both) & kept, sheet, roles, "oneway", faults)
    return _turned(sheet, roles, backward), both & ~_has_reverse_row(sheet, roles, both)


def _has_reverse_row(sheet: Sheet, roles: Roles, two_way: Flags) -> Flags:
    """Whether the file lists the other direction of a two-way link as a row of its own."""
    ends = [as_text(sheet.columns[roles[role]]) for role in ("parent", "child")]
    codes = _codes(pa.concat_arrays(ends))
    tail, head, count = codes[: len(sheet)], codes[len(sheet) :], len(codes)
    there, back = tail * count + head, head * count + tail
    paired: Flags = np.isin(back, there[two_way]) & two_way
    if 2 * paired.sum() > two_way.sum() or "w" not in roles or not paired.any():
        return paired
    # The file has a row per street. Two that join the same nodes are a pair only if they are alike.
    pair = np.unique(np.append(there, back), return_inverse=True)[1] * count
    weight = _codes(as_text(sheet.columns[roles["w"]]))
    return np.isin(pair[len(sheet) :] + weight, (pair[: len(sheet)] + weight)[two_way]) & two_way


def _codes(column: pa.Array) -> Ints:
    return np.asarray(column.dictionary_encode().indices.to_numpy(), np.int64)


def _by_reverse_cost(sheet: Sheet, roles: Roles, options: ReadOptions) -> Sheet:
    """pgRouting: a negative cost means that there is no way in that direction."""
    cost, reverse = forward_cost(sheet, roles), roles["reverse_cost"]
    faults = Faults(sheet.origin, sheet.place)
    columns = {sheet.headers[i]: sheet.columns[i] for i in (cost, reverse) if i is not None}
    numbers = parse_numbers(columns, options.decimal, sheet.lone_point_is_decimal, faults)
    faults.check()
    back = numbers[sheet.headers[reverse]].values
    there = np.zeros(len(sheet)) if cost is None else numbers[sheet.headers[cost]].values
    runs, runs_back = ~(there < 0), back >= 0
    in_rules = {plain(name) for rule in options.fill.values() for name in rule.columns}
    counts = cost is not None and (cost in roles.values() or plain(sheet.headers[cost]) in in_rules)
    both_ways = runs & runs_back & ((there == back) | (not counts))

    rows = np.append(np.flatnonzero(runs), turned := np.flatnonzero(runs_back & ~both_ways))
    order = np.argsort(rows, kind="stable")
    rows, is_turned = rows[order], order >= len(rows) - len(turned)
    links = _turned(replace(sheet, both_ways=both_ways).take(rows), roles, is_turned)
    if cost is not None and counts:
        links.columns[cost] = pa.array(np.where(is_turned, back[rows], there[rows]))
    tally = {
        "both ways": both_ways,
        "both ways at different weights, and so as two links": runs & runs_back & ~both_ways,
        "backward only": ~runs & runs_back,
        "neither way": ~runs & ~runs_back,
    }
    if said := [f"{rows.sum():,} {words}" for words, rows in tally.items() if rows.any()]:
        header = quoted(sheet.headers[reverse])
        notes.warning(f"{sheet.origin}: by {header}, rows run as follows: {'; '.join(said)}.")
    return links


def _turned(sheet: Sheet, roles: Roles, rows: Flags) -> Sheet:
    if not rows.any():
        return sheet
    columns, (i, j) = list(sheet.columns), (roles["parent"], roles["child"])
    tail, head = columns[i], columns[j]
    if tail.type != head.type:
        tail, head = as_text(tail), as_text(head)
    columns[i], columns[j] = pc.if_else(rows, head, tail), pc.if_else(rows, tail, head)
    return replace(sheet, columns=columns)
