"""What a complete firing has to tell, against the last one that had each network."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from srd_batch.reader import open_quietly
from srd_batch.results.moves import has_moved
from srd_batch.schedule import trend
from srd_batch.wording import counted, number, quoted, some_of
from srd_workers.folders import Folder


class Move(NamedTuple):
    network: str
    before: float | None
    after: float | None
    ranks: tuple[int | None, int | None]

    def __str__(self) -> str:
        ranks = " → ".join(map(number, self.ranks))
        return f"{self.network}: {number(self.before)} → {number(self.after)}, rank {ranks}"


@dataclass(frozen=True)
class News:
    warnings: list[str] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    """Of the headlines that have moved by the job's `change`, the most fragile network first."""


def news_of(root: Folder, name: str, change: float) -> News:
    """It also records the firing for the trend."""
    with open_quietly(root.child(name).address, allow_incomplete=False, memory_limit=None) as run:
        now, manifest = trend.record(root, name, run), run.manifest
    then = trend.last_known(root, name)
    noun, has = manifest.source_noun, {*now["tree"].to_pylist()}
    warnings = [f"{counted(manifest.unproved, 'scenario')} ended without a proof"] * bool(
        manifest.unproved
    )
    for what, names in (
        ("set aside", [*manifest.skipped]),
        ("gone since the last firing", [x for x in then if x not in has]),
    ):
        if names:
            listed = some_of([*map(quoted, names[:10])], 10, len(names))
            warnings.append(
                f"{counted(len(names), noun)} {'is' if len(names) == 1 else 'are'} {what}: {listed}"
            )
    moves = _moves(then, trend.without_set_aside(now))
    return News(warnings, [move for move in moves if has_moved(move.before, move.after, change)])


def _moves(then: Mapping[str, trend.Row], now: pa.Table) -> Iterator[Move]:
    """None if the study now has another headline."""
    for new in now.to_pylist():
        if (old := then.get(new["tree"])) and old["headline"] == new["headline"]:
            ranks = old["rank"], new["rank"]
            yield Move(new["tree"], trend.answer_in(old), trend.answer_in(new), ranks)
