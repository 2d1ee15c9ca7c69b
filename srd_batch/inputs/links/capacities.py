"""Which column holds the capacities. The usual names for w and l are those of a length too."""

import re
from collections.abc import Mapping

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import CAPACITY, header_among, how_to_map, unclear_column
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.wording import notes, quoted


def capacity_column(sheet: Sheet) -> dict[str, str]:
    """As an entry for `columns`, if there is one by that name. It comes before a column for w."""
    if not (header := sheet.capacity or header_among(sheet.headers, CAPACITY)):
        return {}
    for other in (x for x in sheet.headers if role_of(x) == "w"):
        notes.warning(
            f"{sheet.origin}: the capacity is {quoted(header)}, and {quoted(other)} only a label. "
            f"To choose, give {how_to_map('w')}."
        )
    return {"w": header}


def check_capacities(sheet: Sheet, roles: Mapping[str, int], options: ReadOptions) -> None:
    """Refuse a file that has none, or whose column for l is more likely something else."""
    if "w" not in {*roles, *options.fill} and {"parent", "child"} <= {*roles}:
        raise InputError(
            f"{sheet.origin}: no column for the capacity. Call one 'capacity', or choose with "
            f"{how_to_map('w')}, or give a rule such as --fill 'w=1800*lanes'."
        )
    unasked = {role: sheet.headers[i] for role, i in roles.items() if role not in options.columns}
    if re.match(r"L\b", header := unasked.get("l", "")):
        doubt = f"Is {quoted(header)} a length, or the least capacity that a plan leaves?"
        raise unclear_column(sheet.origin, doubt, "l", "none", header)
    if header_among([header := unasked.get("w", "")], ("weight",)):
        notes.warning(f"{sheet.origin}: {quoted(header)} is the capacity.")
