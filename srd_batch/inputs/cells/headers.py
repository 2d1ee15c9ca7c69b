"""Which column is which."""

import re
from collections.abc import Container, Mapping, Sequence

from srd_batch.errors import AmbiguityError, InputError, suggestion
from srd_batch.inputs.arguments.column_names import ROLES, plain, role_of
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.weight_unit import likely_weights
from srd_batch.wording import notes, printable, quoted, some_of

_LOWER_BOUND = ("l", "lower", "lowerbound", "minweight", "lowerweight")
CAPACITY = ("capacity", "cap", "ratea")
EXAMPLE_FILLS = {"w": "0", "u": "3*w", "l": "0.5*w", "c": "1"}
NODE_SPELLINGS = {
    role: words.split()
    for role, words in {
        "node": "node nodeid id osmid child bus junction nodename name",
        "demand": "demand",
        "supply": "supply",
        "node_c": "c cost",
        "x": "x xcoord easting lon long lng longitude",
        "y": "y ycoord northing lat latitude",
    }.items()
}
"""In a table of nodes. Where it has several for one role, the earliest is used."""
_RARER_ENDS = [
    pair.split()
    for pair in (
        "u v",  # OSMnx
        "frombus tobus",  # pandapower
        "fbus tbus",  # MATPOWER
        "startnodename endnodename",  # WNTR
        "anode bnode",  # AequilibraE
        "node1 node2",
        "fromjunction tojunction",
    )
]
"""Pairs that name a link's ends where no column has one of the usual names."""

HEADER_SEARCH_ROWS = 200
END_COLUMNS = {"parent": "start of the line", "child": "end of the line"}
"""Added to a layer that names no nodes."""


def header_score(cells: Sequence[str], mapped: Mapping[str, str]) -> int:
    """How many roles a row would name, were it the header."""
    roles = {role_of(cell) for cell in cells if len(cell) < 100} - {None}
    present = {plain(cell) for cell in cells if len(cell) < 100}
    if any(present.issuperset(ends) for ends in _RARER_ENDS):
        roles |= {"parent", "child"}
    if not roles & {"parent", "child"} and present & {"node", "nodeid", "id"}:
        roles |= {role for role, words in NODE_SPELLINGS.items() if present.intersection(words)}
    return len(roles | {role for role, name in mapped.items() if name and plain(name) in present})


def names_ends(headers: Sequence[str]) -> bool:
    """Whether the headers have usual names for both ends of a link."""
    present = {plain(header) for header in headers}
    usual = {"parent", "child"} <= {*map(role_of, headers)}
    return usual or any(map(present.issuperset, _RARER_ENDS))


def end_columns(headers: Sequence[str]) -> list[int]:
    """The columns that have a usual name for an end of a link."""
    rarer = {name for ends in _RARER_ENDS if {*ends} <= {*map(plain, headers)} for name in ends}
    usual = ("parent", "child")
    return [i for i, x in enumerate(headers) if role_of(x) in usual or plain(x) in rarer]


def find_header(rows: Sequence[Sequence[str]], mapped: Mapping[str, str]) -> tuple[int, int]:
    """The score and position of the likeliest header: with no known name, the first widest row."""
    scores = []
    for row in rows:
        scores.append(header_score(row, mapped) + 2 * _names_places(row) if len(row) > 1 else 0)
        if scores[-1] >= 4:
            break
    if (best := max(scores, default=0)) >= 2:
        return best, scores.index(best)
    # The header of a matrix may begin with an empty cell.
    widths = [max((i for i, cell in enumerate(row) if cell.strip()), default=-1) for row in rows]
    return 0, widths.index(max(widths)) if widths else 0


def _names_places(cells: Sequence[str]) -> bool:
    """A layer may have no known column but its geometry, or its coordinates."""
    present = {plain(cell) for cell in cells if len(cell) < 100}
    has_axes = all(present.intersection(NODE_SPELLINGS[axis]) for axis in "xy")
    return has_axes or bool(present & {"geometry", "geom", "wkt"})


def find_column(name: str, headers: Sequence[str], origin: str) -> int:
    """The column that the user calls `name`."""
    found = [i for i, header in enumerate(headers) if header == name] or [
        i for i, header in enumerate(headers) if plain(header) == plain(name)
    ]
    if not found:
        raise InputError(f"{origin}: no column {quoted(name)}. {suggestion(name, _own(headers))}")
    if len(found) > 1:
        raise InputError(f"{origin}: {len(found)} columns are called {quoted(name)}. Rename one.")
    return found[0]


def _own(headers: Sequence[str]) -> list[str]:
    """Those that the user knows."""
    return [header for header in headers if header and header not in END_COLUMNS.values()]


def assign_roles(
    headers: Sequence[str], mapped: Mapping[str, str], origin: str, not_by_name: Container[int] = ()
) -> dict[str, int]:
    """Role → column. The user's mapping comes first, then the usual names, then the rarer ones."""
    roles = mapped_roles(headers, mapped, (*ROLES, "l"), origin)
    taken = set(roles.values())
    free = [i for i in range(len(headers)) if i not in taken and i not in not_by_name]
    for role in (role for role in ROLES if role not in mapped):
        found = [i for i in free if role_of(headers[i]) == role]
        exact = [i for i in found if plain(headers[i]) == role]
        if len(found) > 1:
            names = " and ".join(quoted(headers[i]) for i in found)
            if len(exact) != 1:
                raise InputError(
                    f"{origin}: the columns {names} could each be {role}. "
                    f"Rename one, or choose with {how_to_map(role)}."
                )
            notes.warning(f"{origin}: of the columns {names}, {quoted(role)} is used.")
        if found:
            roles[role] = (exact or found)[0]
    spare = {plain(h): i for i, h in enumerate(headers) if i not in roles.values()}
    for ends in _RARER_ENDS if not roles.keys() & {"parent", "child"} else ():
        if all(name in spare for name in ends):
            roles |= {"parent": spare[ends[0]], "child": spare[ends[1]]}
            break
    ids = [i for name, i in spare.items() if is_node_id(name) and i not in roles.values()]
    if "child" not in roles and len(ids) == 1 and "parent" in roles:
        roles["child"] = ids[0]  # a table of nodes, each with its parent
    return roles


def mapped_roles(
    headers: Sequence[str], mapped: Mapping[str, str], wanted: Container[str], origin: str
) -> dict[str, int]:
    """The columns that the user has named. `none` names no column, unless one is called that."""
    return {
        role: find_column(name, headers, origin)
        for role, name in mapped.items()
        if role in wanted and name and (name.lower() != "none" or name in headers)
    }


def spelt_as(spellings: Mapping[str, Sequence[str]], mapped: Mapping[str, str]) -> dict[str, str]:
    """The `columns` by which a reader finds the header of a table of trips or events."""
    words = (word for words in spellings.values() for word in words)
    return {word: word for word in (*words, *mapped.values())}


def roles_by_spelling(
    sheet: Sheet, spellings: Mapping[str, Sequence[str]], mapped: Mapping[str, str]
) -> dict[str, int]:
    """Role → column: the user's, or else that with the earliest of the role's spellings."""
    names = [*map(_without_unit, sheet.headers)]
    roles = mapped_roles(sheet.headers, mapped, spellings, sheet.origin)
    for role, words in spellings.items():
        free = [names.index(word) for word in words if word in names]
        if role not in mapped and (free := [i for i in free if i not in roles.values()]):
            roles[role] = free[0]
    return roles


def lower_bound(headers: Sequence[str]) -> str:
    """The header of the column for l, or nothing. Where weights are raised, it is a label."""
    return header_among(headers, _LOWER_BOUND)


def header_among(headers: Sequence[str], words: Sequence[str]) -> str:
    """The header that is the earliest of these words, but for a unit in brackets; or nothing."""
    names = [*map(_without_unit, headers)]
    return next((headers[names.index(word)] for word in words if word in names), "")


def _without_unit(header: str) -> str:
    return plain(re.sub(r"\s*[(\[].*", "", header))


class MissingColumnsError(InputError):
    """It has what is needed to suggest columns for the `roles`."""

    roles: list[str]
    headers: list[str]
    has_lines: bool


def require(roles: Container[str], needed: Sequence[str], sheet: Sheet, has_lines: bool) -> None:
    origin, own = sheet.origin, _own(sheet.headers)
    if missing := [role for role in ("parent", "child", *needed) if role not in roles]:
        message = _missing(missing, needed, own, origin)
        if has_lines and missing == ["w"]:
            message = (
                f"{origin}: no column for w. To go by the lines' lengths, give --fill w=length (in "
                f"a study, `fill: {{w: length}}`). Or name a column with {how_to_map('w')}."
            )
            message += f" It has {some_of([*map(quoted, own)], 12)}." if own else ""
        error = MissingColumnsError(message)
        error.roles, error.headers, error.has_lines = missing, own, has_lines
        raise error


def is_node_id(header: str) -> bool:
    return plain(header) in ("node", "id", "nodeid")


def how_to_map(role: str, name: str = "NAME") -> str:
    flag = f"{role}={name}" if re.fullmatch(r"[\w.:-]+", name) else quoted(f"{role}={name}")
    return f"--column {flag} (in a study, `columns: {{{role}: {printable(name)}}}`)"


def unclear_column(
    origin: str, doubt: str, role: str, likelier: str, other: str = "none"
) -> AmbiguityError:
    """`doubt` is a question, and the two are the columns that could have the role."""
    return AmbiguityError(
        f"{origin}: {doubt} Give {how_to_map(role, likelier)}, or else --column {role}={other}.",
        {"columns": {role: likelier}},
        f"{doubt} Or: {{{role}: {other}}}.",
    )


def _missing(roles: list[str], needed: Sequence[str], headers: Sequence[str], origin: str) -> str:
    message = (
        f"{origin}: no column for {', '.join(roles)}. "
        f"The header has {some_of([*map(quoted, headers)], 12) or 'nothing'}. "
        f"Name the columns parent, child, {', '.join(needed)}, or map yours with "
        f"{how_to_map(roles[0], *likely_weights(headers)[: roles[0] == 'w'])}."
    )
    if {"u", "w"} & {*roles} and header_among(headers, CAPACITY):
        message += " To ask how much can get through, give --measure flow."
    elif "u" in roles and lower_bound(headers):
        message += " To lower weights to l instead, give --direction lower."
    if "u" in roles and "parent" not in roles:
        message += " To close links rather than slow them, give --closures and a --root."
    examples = {role: rule for role, rule in EXAMPLE_FILLS.items() if role in roles and role != "w"}
    if examples and "parent" not in roles:
        flags = " ".join(f"--fill '{role}={rule}'" for role, rule in examples.items())
        keys = ", ".join(f"{role}: {rule}" for role, rule in examples.items())
        message += f" To fill in values, use for example {flags} (`fill: {{{keys}}}`)."
    return message
