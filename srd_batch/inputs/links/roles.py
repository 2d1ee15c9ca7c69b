"""Which of a sheet's columns plays each role, judged by its header and its content."""

import re
from collections.abc import Mapping, Sequence

from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES, ROLES, plain, role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import (
    assign_roles,
    end_columns,
    lower_bound,
    mapped_roles,
    names_ends,
    require,
    unclear_column,
)
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, empty_cells, holds_numbers
from srd_batch.inputs.cells.weight_unit import UNIT_OF_W, likely_weights, unit_named_by
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.capacities import capacity_column, check_capacities
from srd_batch.wording import notes, quoted

Roles = dict[str, int]

TWO_WAY = ("twoway", "istwoway", "bidirectional", "isbidirectional", "bothways", "undirected")
"""Such a column says the opposite of `directed`."""
_DIRECTIONS = {
    **dict.fromkeys(("directed", "isdirected", *TWO_WAY), "directed"),
    **dict.fromkeys(("oneway", "isoneway"), "oneway"),
    **dict.fromkeys(("reversecost", "reverseco"), "reverse_cost"),  # a Shapefile cuts names short
}


def find_roles(sheet: Sheet, options: ReadOptions) -> Roles:
    """A column that states a direction has its role here, and is carried as a label too."""
    mapped = {**sheet.default_columns, **options.columns}
    if options.measure.has_capacities and "w" not in options.columns:
        mapped |= capacity_column(sheet)
    if "l" in options.numbers:
        mapped = {"l": lower_bound(sheet.headers)} | mapped | {"u": ""}
    directions = _direction_roles(sheet.headers, mapped, sheet.origin)
    names = [plain(header) for header in sheet.headers]
    # Beside a reverse cost, `cost` is what it takes to travel the link, not to raise it.
    has_reverse = options.routes and "reverse_cost" in directions
    travel = [i for i, name in enumerate(names) if name == "cost" and has_reverse]
    sources = [] if "child" in mapped and not sheet.named_by_place else _source_of_the_data(sheet)
    not_by_name = [*_nodes_called_u(sheet, sources), *travel, *sources]
    roles = assign_roles(sheet.headers, mapped, sheet.origin, not_by_name)
    if travel and not {"w"} & {*roles, *mapped, *options.fill}:
        roles["w"] = travel[0]
    if not options.uses_cost and "c" in roles and "c" not in options.fill:
        roles = _without_faulty_cost(sheet, roles)
    if options.measure.has_capacities:
        check_capacities(sheet, roles, options)
    elif "w" in roles and "w" not in mapped:
        _refuse_rival_of_weight(sheet, roles)
    if "demand" not in {*roles, *mapped} and options.lacks_demand and options.nodes is None:
        _refuse_likely_demand(sheet, roles)
    has_lengths = sheet.geometry is not None and not options.measure.has_capacities
    require({*roles, *options.fill}, options.required, sheet, has_lengths)
    return roles | directions


def _without_faulty_cost(sheet: Sheet, roles: Roles) -> Roles:
    """A `cost` of 0, or one with gaps, is no price of a plan. Only a label is made of it."""
    header, column = sheet.headers[roles["c"]], sheet.columns[roles["c"]]
    notation = sheet.notation._replace(usual=".")
    cost = parse_numbers({"c": column}, notation, Faults(sheet.origin, sheet.place))["c"].values
    is_edge = ~empty_cells(sheet.columns[roles.get("parent", 0)])
    if (cost[is_edge] > 0).all():
        return roles
    notes.warning(
        f"{sheet.origin}: {quoted(header)} is not always above 0, and is not needed as c."
    )
    return {role: position for role, position in roles.items() if role != "c"}


def _refuse_rival_of_weight(sheet: Sheet, roles: Roles) -> None:
    """In a table, `weight` may be tonnes. In a graph's own format it is the weight."""
    own = sheet.headers[roles["w"]]
    if not plain(own).startswith("weight") or sheet.directed is not None:
        return
    if rivals := likely_weights(spare_numbers(sheet, roles)):
        doubt = f"Do routes go by {quoted(rivals[0])}, or by {quoted(own)}?"
        raise unclear_column(sheet.origin, doubt, "w", rivals[0], own)


def _refuse_likely_demand(sheet: Sheet, roles: Roles) -> None:
    if likely := spare_numbers(sheet, roles, "^(dema?nd.*|deamnd|damand)$"):
        doubt = f"Is {quoted(likely[0])} the demand of the node that each row leads to?"
        raise unclear_column(sheet.origin, doubt, "demand", likely[0])


def spare_numbers(sheet: Sheet, roles: Roles, like: str = "") -> list[str]:
    """The headers of the columns that hold numbers, have no role, and are `like` a pattern."""
    spare = ((i, x) for i, x in enumerate(sheet.headers) if x and i not in roles.values())
    return [x for i, x in spare if re.search(like, plain(x)) and holds_numbers(sheet.columns[i])]


def _direction_roles(headers: Sequence[str], mapped: Mapping[str, str], origin: str) -> Roles:
    """The columns that state directions, by the user's names or else by their headers."""
    roles = mapped_roles(headers, mapped, DIRECTION_ROLES, origin)
    for position, header in enumerate(headers):
        if (role := _DIRECTIONS.get(plain(header))) and role not in mapped:
            roles.setdefault(role, position)
    names = [plain(header) for header in headers]
    if {"anode", "bnode", "direction"} <= {*names} and "oneway" not in mapped:  # AequilibraE
        roles.setdefault("oneway", names.index("direction"))
    return roles


def forward_cost(sheet: Sheet, roles: Roles, options: ReadOptions) -> int | None:
    """The column of which `reverse_cost` is the reverse: by its name, or else the source of w."""
    names = [plain(header) for header in sheet.headers]
    wanted = (names[roles["reverse_cost"]].removeprefix("reverse"), "cost")
    found = [names.index(name) for name in wanted if name in names]
    if "w" in roles:
        found.append(roles["w"])
    elif len(used := options.fill["w"].among(sheet.headers).columns) == 1:
        found += [i for i, name in enumerate(names) if name == plain(used[0])]
    return next((i for i in found if i != roles["reverse_cost"]), None)


def _source_of_the_data(sheet: Sheet) -> list[int]:
    """Beside two columns for the ends, a `source` that names none of their nodes is a label."""
    found = [i for i, header in enumerate(sheet.headers) if plain(header) == "source"]
    if not found or not names_ends([x for i, x in enumerate(sheet.headers) if i not in found]):
        return []
    cells = {i: {*as_text(sheet.columns[i][:1000]).to_pylist()} for i in end_columns(sheet.headers)}
    nodes = {name for i, names in cells.items() if i not in found for name in names if name}
    return [i for i in found if not cells[i] & nodes and "target" not in map(plain, sheet.headers)]


def _nodes_called_u(sheet: Sheet, labels: list[int]) -> list[int]:
    """Graph libraries call a link's ends u and v. That u is no upper bound."""
    names = [plain(header) for header in sheet.headers]
    if "u" not in names or "v" not in names:
        return []
    u, v = names.index("u"), names.index("v")
    others = [i for i, header in enumerate(sheet.headers) if role_of(header) in ("parent", "child")]
    others = [i for i in others if i not in labels]

    def first_rows(*positions: int) -> list[set[str]]:
        columns = (as_text(sheet.columns[i][:100]).to_pylist() for i in positions)
        return [set(cells) for cells in zip(*columns, strict=True)]

    pairs = zip(first_rows(u, v), first_rows(*others), strict=False)
    return [u] if all(ends <= named for ends, named in pairs) else []


def describe_roles(sheet: Sheet, roles: Roles, options: ReadOptions) -> dict[str, str]:
    """Role → where its values come from, in words."""
    words = {role: f"column '{sheet.headers[position]}'" for role, position in roles.items()}
    for role, rule in options.fill.items():
        words[role] = f"{words[role]}, or else {rule}" if role in words else f"filled with {rule}"
    if sheet.named_by_place:
        words |= {"parent": "where a line starts or is cut", "child": "where it ends or is cut"}
    words.setdefault("c", "1, since there is none")
    if options.measure.has_capacities:
        words.setdefault("l", "0, since there is none")
    if options.closures:
        closed = "infinite" if options.measure.closed_weight else "0"
        words[options.direction.bound] = f"{closed}, by `closures`"
    if options.raisable:
        words[options.direction.bound] += "; w where a link is not `raisable`"
    if unit := _unit_of_w(sheet, roles, options):
        words[UNIT_OF_W] = unit
    return {
        role: words[role]
        for role in (*ROLES[:4], "l", *ROLES[4:], *DIRECTION_ROLES, UNIT_OF_W)
        if role in words
    }


def _unit_of_w(sheet: Sheet, roles: Roles, options: ReadOptions) -> str:
    """That of its column, or of the one column that fills it."""
    rule = options.fill.get("w")
    if "w" in roles:
        header = sheet.headers[roles["w"]]
    elif rule and len(rule.factors) == 1 and rule.columns:
        header = rule.columns[0]
    else:
        return ""
    return sheet.length_unit if plain(header) == "length" else unit_named_by(header)
