"""The roles that a user can give to columns, and how those may be spelt."""

import re
from functools import lru_cache

_SPELLINGS = {
    "parent": "parent from source src tail init start",
    "child": "child to target dst head term end",
    "w": "w weight",
    "u": "u upper upperbound maxweight upperweight",
    "c": "c cost unitcost",
    "demand": "demand leafdemand",
    "edge": "edge edgeid edgename",
    "is_destination": "isdestination",
}
ROLES = tuple(_SPELLINGS)
DIRECTION_ROLES = ("directed", "oneway", "reverse_cost")
PRICE_ROLES = ("h", "repair", "probability", "days")
"""Of links. Such a column stays a label too."""
NODE_ROLES = ("node", "x", "y", "node_c", "supply")
_ROLE_OF = {word: role for role, words in _SPELLINGS.items() for word in words.split()} | {
    word + ending: role
    for role in ("parent", "child")
    for word in _SPELLINGS[role].split()
    for ending in ("node", "id", "nodeid")
}


@lru_cache(maxsize=1024)
def plain(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


@lru_cache(maxsize=1024)
def role_of(header: str) -> str | None:
    """The role that a header usually has. Case, punctuation and a unit in brackets do not count."""
    return _ROLE_OF.get(without_unit(header))


def without_unit(header: str) -> str:
    return plain(re.sub(r"\s*[(\[].*[)\]]\s*$", "", str(header)))


def means_no_column(name: str) -> bool:
    return name.lower() in ("", "none")
