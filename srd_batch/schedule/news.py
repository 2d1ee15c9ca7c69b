"""What a complete firing has to tell, against the one before it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from srd_batch.reader import open_quietly
from srd_batch.schedule import trend
from srd_batch.wording import counted, number, quoted, some_of
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.folders import Folder


class Move(NamedTuple):
    network: str
    before: float | None
    after: float | None
    ranks: tuple[int | None, int | None]

    def __str__(self) -> str:
        ranks = " → ".join(map(number, self.ranks))
        return f"{self.network}: {number(self.before)} → {number(self.after)}, rank {ranks}"

    def is_at_least(self, share: float) -> bool:
        if self.before is None or self.after is None:
            return self.before != self.after
        change = abs(self.after - self.before)
        return change > PROVED_GAP * self.before and change >= (share - PROVED_GAP) * self.before


@dataclass(frozen=True)
class News:
    warnings: list[str] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    """Of the headlines that have moved by the job's `change`, the most fragile network first."""


def news_of(root: Folder, name: str, change: float) -> News:
    """It also records the firing for the trend."""
    with open_quietly(root.child(name).address, allow_incomplete=False, memory_limit=None) as run:
        now, manifest = trend.record(root, name, run), run.manifest
    then = next((rows for _, rows in trend.records(root, before=name)), now[:0])
    noun, has = manifest.source_noun, {*now["tree"].to_pylist(), *manifest.skipped}
    warnings = [f"{counted(manifest.unproved, 'scenario')} ended without a proof"] * bool(
        manifest.unproved
    )
    for what, names in (
        ("set aside", [*manifest.skipped]),
        ("gone since the last firing", [x for x in then["tree"].to_pylist() if x not in has]),
    ):
        if names:
            listed = some_of([*map(quoted, names[:10])], 10, len(names))
            warnings.append(
                f"{counted(len(names), noun)} {'is' if len(names) == 1 else 'are'} {what}: {listed}"
            )
    return News(warnings, [move for move in _moves(then, now) if move.is_at_least(change)])


def _moves(then: pa.Table, now: pa.Table) -> list[Move]:
    """None if the study now has another headline."""
    if not len(then) or then["headline"][0] != now["headline"][0]:
        return []
    earlier = {row["tree"]: row for row in then.to_pylist()}
    value = "cost" if trend.has_target(now) else "gain"
    pairs = ((earlier[row["tree"]], row) for row in now.to_pylist() if row["tree"] in earlier)
    return [Move(b["tree"], a[value], b[value], (a["rank"], b["rank"])) for a, b in pairs]
