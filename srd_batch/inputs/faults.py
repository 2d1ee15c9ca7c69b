"""Collect a tree's faults, so that one message reports them all."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from srd_batch.errors import InputError
from srd_batch.wording import counted, printable, quoted
from srd_workers.core.arrays import Ints

_SHOWN = 5


@dataclass
class Faults:
    origin: str
    place: Callable[[int], str]
    count: int = 0
    lines: list[str] = field(default_factory=list)
    rows: list[Ints] = field(default_factory=list)
    """Those of each kind, as they were numbered when it was added."""

    def add(self, rows: Ints, describe: Callable[[int], str], remedy: str) -> None:
        """Record one kind of fault in `rows`, if there are any."""
        if not len(rows):
            return
        self.count += len(rows)
        self.rows.append(rows)
        self.lines += [f"  {self.place(row)}: {describe(row)}" for row in rows[:_SHOWN].tolist()]
        if len(rows) > _SHOWN:
            self.lines.append(f"  … and {len(rows) - _SHOWN:,} more of this kind")
        self.lines.append(f"    {remedy}")

    def keep(self, rows: Ints) -> None:
        """From here on, row numbers count only `rows`."""
        place = self.place
        self.place = lambda row: place(int(rows[row]))

    @property
    def message(self) -> str:
        return "\n".join([f"{self.origin}: {counted(self.count, 'fault')}", *self.lines])

    def check(self) -> None:
        if self.count:
            raise InputError(self.message)


def flag_for(key: str, table: str = "") -> str:
    """`table` is `trips`, `events` or `nodes`, for an option of that table's own."""
    return "--" + "-".join(filter(None, [table, key])).replace("_", "-")


def how_to_set(key: str, value: str, table: str = "") -> str:
    path = f"the `path` of `{table}`" if table else "`path`"
    return f"{flag_for(key, table)} {value} (in a study, `{key}: {value}` beside {path})"


def how_to_pair(key: str, name: str, value: str, table: str = "") -> str:
    """For an entry of `where`, `columns` or `fill`."""
    entry = f"{key}: {{{printable(name)}: {printable(value)}}}"
    entry = f"{table}: {{path: …, {entry}}}" if table else entry
    flag = flag_for(key.removesuffix("s"), table)
    return f"{flag} {quoted(f'{name}={value}')} (in a study, `{entry}`)"


def keys_for(options: dict[str, Any], table: str) -> dict[str, Any]:
    """The keys of a source that give a table these options."""
    return {table: options} if table else options
