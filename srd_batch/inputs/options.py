"""How to read a tree's file, where the file alone does not tell."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.headers import ROLES, role_of
from srd_batch.wording import quoted

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Fill(NamedTuple):
    """A constant, or a factor of another column."""

    factor: float
    column: str | None = None

    def __str__(self) -> str:
        factor = repr(self.factor).removesuffix(".0")
        return factor if self.column is None else f"{factor}*{self.column}"


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    root: str | None = None
    fill: Mapping[str, Fill] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def parse(
        cls,
        columns: Mapping[str, object] | None = None,
        root: object = None,
        fill: Mapping[str, object] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> "ReadOptions":
        marks = {None: None, ".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
        if decimal not in marks:
            raise InputError(f"decimal must be 'point' or 'comma', not {quoted(decimal)}.")
        if isinstance(root, float) and root.is_integer():
            root = int(root)
        return cls(
            {role: str(name) for role, name in _by_role(columns, "columns", ROLES).items()},
            None if root is None else str(root).strip(),
            {role: _parse_fill(rule) for role, rule in _by_role(fill, "fill", ("u", "c")).items()},
            sheet,
            encoding,
            marks[decimal],
        )


def how_to_set(key: str, value: str) -> str:
    return f"--{key} {value} (in a study, `{key}: {value}` beside the tree's `path`)"


def _by_role(
    given: Mapping[str, object] | None, what: str, roles: tuple[str, ...]
) -> dict[str, object]:
    by_role: dict[str, object] = {}
    for key, value in (given or {}).items():
        if (role := role_of(key)) not in roles:
            raise InputError(f"{what}: unknown key {quoted(key)}. {suggestion(key, roles)}")
        if role in by_role:
            raise InputError(f"{what}: {role} is given twice. Keep one.")
        by_role[str(role)] = value
    return by_role


def _parse_fill(rule: object) -> Fill:
    if isinstance(rule, Mapping) and set(rule) == {"factor", "of"}:
        rule = f"{rule['factor']}*{rule['of']}"
    text = str(rule).strip()
    for pattern in (
        rf"(?P<factor>{_NUMBER})(?:\s*[*×]\s*(?P<column>.+))?",
        rf"(?P<column>[^\W\d][^*×]*?)(?:\s*[*×]\s*(?P<factor>{_NUMBER}))?",
    ):
        match = re.fullmatch(pattern, text)
        if match and 0 <= (factor := float(match["factor"] or 1)) < math.inf:
            return Fill(factor, match["column"])
    raise InputError(
        f"fill: cannot read {quoted(rule)}. Give a number of 0 or more, such as 1, or a factor of "
        "a column, such as 3*w."
    )
