"""Turn each link the way it runs. A row whose two directions differ becomes two links."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import to_column, to_shapes
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, empty_cells, with_cells
from srd_batch.inputs.links.edge_list import EdgeList, to_edge_list
from srd_batch.inputs.links.roles import Roles, forward_cost
from srd_batch.inputs.links.stated_ways import Ways, stated_ways
from srd_batch.wording import counted, held_notes, notes, quoted
from srd_workers.core.arrays import Flags, Ints

_BACKWARD_HEADERS = (
    (r"(.+)", r"reverse_\1"),  # pgRouting
    (r"(.+)[ _]ab", r"\1_ba"),  # AequilibraE
    (r"ab[ _](.+)", r"ba_\1"),  # TransCAD
    (r"ft[ _](.+)", r"tf_\1"),  # ArcGIS
)
"""A column's header, and that of the column which has the same for the way back."""
WITH_A_WAY_BACK = 0.25
"""If this share of the rows have their reverse in the file, then each row is one direction."""
_SLIPS = 0.1
"""Up to this share of a layer's lines may have been drawn twice by mistake."""
_NEARLY_ALL = 0.9
"""A file has a row per direction if this share of its two-way rows have their reverse in it."""


def with_directions(links: EdgeList, sheet: Sheet, roles: Roles, options: ReadOptions) -> EdgeList:
    """`links` have their numbers filled. `sheet` also has the rows that `where` has left out."""
    kept = np.zeros(len(sheet), np.bool_)
    kept[links.row] = True
    ways = stated_ways(sheet, roles, kept, options)
    if ways.role is None:
        is_unsaid = options.undirected is None and sheet.directed is None
        if is_unsaid and sheet.named_by_place and _lines_run_both_ways(sheet, roles, kept, options):
            return replace(links, both_ways=np.ones(len(links.row), np.bool_))
        return replace(links, both_ways=ways.backward[links.row])
    header = sheet.headers[roles[ways.role]]
    if ways.role == "oneway":
        ways = ways._replace(backward=ways.backward & ~_has_reverse_row(ways, links, sheet, roles))
    forward, backward = ways.forward[links.row], ways.backward[links.row]
    back = _going_back(links, sheet, roles, options)
    both_ways = forward & backward & _are_alike(links, back)
    _note_ways(sheet.origin, header, forward, backward, both_ways)

    turned = np.flatnonzero(backward & ~both_ways)
    rows = np.append(np.flatnonzero(forward), turned)
    order = np.argsort(rows, kind="stable")
    rows, is_turned = rows[order], order >= len(rows) - len(turned)
    links = replace(links, both_ways=both_ways).take(rows)
    return replace(
        links,
        parent=pc.if_else(is_turned, links.child, links.parent),
        child=pc.if_else(is_turned, links.parent, links.child),
        numbers={
            k: np.where(is_turned, back.numbers[k][rows], x) for k, x in links.numbers.items()
        },
        blank={k: np.where(is_turned, back.blank[k][rows], x) for k, x in links.blank.items()},
        is_turned=is_turned,
    )


def one_way_unsaid(said: str) -> AmbiguityError:
    return AmbiguityError(
        f"{said} The file states no directions. If its links run both ways, give --undirected (in "
        "a study, `undirected: true`); if not, --directed.",
        {"undirected": True},
        "The file states no directions, so links run both ways.",
    )


def _lines_run_both_ways(sheet: Sheet, roles: Roles, kept: Flags, options: ReadOptions) -> bool:
    """A street is drawn from either end. But a layer may draw each of its directions."""
    there, back = (course[kept] for course in _courses(sheet, roles))
    if (mirrored := (np.isin(back, there) & (there != back)).mean()) >= 0.5:
        notes.warning(f"{sheet.origin}: it has a line for each direction, so each runs as drawn.")
        return False
    if mirrored > _SLIPS or not options.has_lengths:
        raise one_way_unsaid(f"{sheet.origin}: a line may run both ways, or only as it is drawn.")
    notes.warning(f"{sheet.origin}: no column gives a direction, so each line runs both ways.")
    return True


def _going_back(links: EdgeList, sheet: Sheet, roles: Roles, options: ReadOptions) -> EdgeList:
    """The same rows, with the numbers that their columns for the way back would give them."""
    if not (twins := _backward_columns(sheet, roles, options)):
        return links
    columns = list(sheet.columns)
    for there, back in twins.items():
        columns[there] = with_cells(columns[there], ~empty_cells(columns[back]), columns[back])
    links.faults.check()  # or the faults of the other columns would be told twice
    with held_notes(given=False):
        found = to_edge_list(replace(sheet, columns=columns), links.row, roles, options)
    found.faults.check()
    return found


def _backward_columns(sheet: Sheet, roles: Roles, options: ReadOptions) -> dict[int, int]:
    """The position of a column → that of its twin for the way back."""
    position, twins = {plain(header): i for i, header in enumerate(sheet.headers)}, {}
    for i, header in enumerate(sheet.headers):
        for there, back in _BACKWARD_HEADERS:
            match = re.fullmatch(there, header, re.IGNORECASE)
            if match and (twin := position.get(plain(match.expand(back)), i)) != i:
                twins[i] = twin
    if "reverse_cost" in roles:
        if (cost := forward_cost(sheet, roles, options)) is not None:
            twins[cost] = roles["reverse_cost"]
    elif "reverse_cost" in options.columns:  # the user has said to ignore them
        twins = {
            i: x for i, x in twins.items() if not plain(sheet.headers[x]).startswith("reverse")
        }
    return {i: twin for i, twin in twins.items() if i not in (roles["parent"], roles["child"])}


def _are_alike(links: EdgeList, back: EdgeList) -> Flags:
    pairs = ((values, back.numbers[role]) for role, values in links.numbers.items())
    alike: Flags = np.all([(a == b) | (np.isnan(a) & np.isnan(b)) for a, b in pairs], axis=0)
    return alike


def _note_ways(origin: str, header: str, forward: Flags, backward: Flags, both_ways: Flags) -> None:
    tally = {
        "both ways": both_ways,
        "both ways at different weights, and so as two links": forward & backward & ~both_ways,
        "backward only": ~forward & backward,
        "neither way": ~forward & ~backward,
    }
    if any(rows.any() for rows in tally.values()):
        tally = {"forward only": forward & ~backward, **tally}
        said = [f"{rows.sum():,} {words}" for words, rows in tally.items() if rows.any()]
        notes.warning(f"{origin}: by {quoted(header)}, rows run as follows: {'; '.join(said)}.")


def _has_reverse_row(ways: Ways, links: EdgeList, sheet: Sheet, roles: Roles) -> Flags:
    """Whether the file lists the other direction of a two-way link as a row of its own."""
    two_way, (there, back) = ways.forward & ways.backward, _courses(sheet, roles)
    paired: Flags = np.isin(back, there[two_way]) & two_way & (there != back)
    if 0 < paired.sum() < _NEARLY_ALL * two_way.sum():
        # The file has a row per street. Two between the same nodes are a pair only if alike.
        weight = np.full(len(sheet), np.nan)
        weight[links.row] = links.numbers["w"]
        course = np.unique(np.append(there, back), return_inverse=True)[1].reshape(2, -1)
        there, back = course * len(sheet) + np.unique(weight, return_inverse=True)[1]
        # Capacities come in standard sizes, so equal ones prove nothing.
        paired &= np.isin(back, there[two_way]) & links.has_lengths
    if count := int(paired[links.row].sum()):
        notes.warning(
            f"{sheet.origin}: a two-way row runs one way where another row is its way back "
            f"({counted(count, 'row')})."
        )
    return paired


def _courses(sheet: Sheet, roles: Roles) -> tuple[Ints, Ints]:
    """A number for where each row leads from and to, and the number that its reverse would have."""
    if sheet.named_by_place:  # lines with the same ends may be different streets
        import shapely

        return _codes(sheet.geometry, to_column(shapely.reverse(to_shapes(sheet.geometry))))
    tail, head = _codes(*(as_text(sheet.columns[roles[role]]) for role in ("parent", "child")))
    return tail * 2 * len(sheet) + head, head * 2 * len(sheet) + tail


def _codes(one: pa.Array, other: pa.Array) -> tuple[Ints, Ints]:
    coded = pa.concat_arrays([one, other]).dictionary_encode(null_encoding="encode")
    codes = np.asarray(coded.indices.to_numpy(), np.int64)
    return codes[: len(one)], codes[len(one) :]
