"""Which column holds the capacities. The usual names for w and l are those of a length too."""

import re
from collections.abc import Mapping

from srd_batch.errors import InputError
from srd_batch.inputs.headers import CAPACITY, header_among, how_to_map, role_of
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import notes, quoted


def capacity_column(sheet: Sheet) -> dict[str, str]:
    """As an entry for `columns`, if there is one by that name. It comes before a column for w."""
    if not (header := header_among(sheet.headers, CAPACITY)):
        return {}
    for other in (x for x in sheet.headers if role_of(x) == "w"):
        notes.warning(
            f"{sheet.origin}: the capacity is {quoted(header)}, and {quoted(other)} only a label. "
            f"To choose, give {how_to_map('w')}."
        )
    return {"w": header}


def check_capacities(sheet: Sheet, roles: Mapping[str, int], options: ReadOptions) -> None:
    """Refuse a file that has none, and note each column that is more likely something else."""
    if "w" not in {*roles, *options.fill} and {"parent", "child"} <= {*roles}:
        raise InputError(
            f"{sheet.origin}: no column for the capacity. Call one 'capacity', or choose with "
            f"{how_to_map('w')}, or give a rule such as --fill 'w=1800*lanes'."
        )
    for role, meaning in (("w", "the capacity"), ("l", "the least capacity that a plan leaves")):
        header = sheet.headers[roles[role]] if role in roles and role not in options.columns else ""
        if header_among([header], ("weight", "cost")) or re.match(r"L\b", header):
            notes.warning(
                f"{sheet.origin}: {quoted(header)} is taken as {meaning}. If it is not, give "
                f"{how_to_map(role, 'NAME' if role == 'w' else 'none')}."
            )
