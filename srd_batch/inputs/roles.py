"""Which of a sheet's columns plays each role, judged by its header and its content."""

from srd_batch.inputs.cells import as_text
from srd_batch.inputs.headers import assign_roles, plain, require, role_of
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet

Roles = dict[str, int]


def find_roles(sheet: Sheet, options: ReadOptions) -> Roles:
    mapped = {**sheet.default_columns, **options.columns}
    roles = assign_roles(sheet.headers, mapped, sheet.origin, _nodes_called_u(sheet))
    require({*roles, *options.fill}, sheet.headers, sheet.origin)
    return roles


def _nodes_called_u(sheet: Sheet) -> list[int]:
    """Graph libraries call a link's ends u and v. That u is no upper bound."""
    names = [plain(header) for header in sheet.headers]
    if "u" not in names or "v" not in names:
        return []
    u, v = names.index("u"), names.index("v")
    others = [i for i, header in enumerate(sheet.headers) if role_of(header) in ("parent", "child")]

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
    return words
