"""How to read a tree's file, where the file alone does not tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.fills import Fill
from srd_batch.inputs.headers import ROLES, role_of
from srd_batch.wording import quoted

FILLED = ("w", "u", "c")


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """Role → column. An empty name says that no column has the role."""
    root: str | None = None
    fill: Mapping[str, Fill] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    routes: str | None = None

    @property
    def roots(self) -> tuple[str, ...]:
        return () if self.root is None else (self.root,)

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
            {role: _column(name) for role, name in _by_role(columns, "columns", ROLES).items()},
            None if root is None else str(root).strip(),
            {role: Fill.parse(rule) for role, rule in _by_role(fill, "fill", FILLED).items()},
            sheet,
            encoding,
            marks[decimal],
        )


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


def _column(name: object) -> str:
    return "" if name is None else str(name)
