"""Sources → variants: one for each network, at each point of `vary`. The planner knows no more."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial

from srd_batch.inputs.remembering import Memory
from srd_batch.networks.network import Network
from srd_batch.networks.pool import POOL, pooled
from srd_batch.study.sources import Member, Source
from srd_batch.study.vary import Point, variant_id
from srd_workers.core.model.question import Question


@dataclass(frozen=True)
class Variant:
    network: str
    """Its `tree` in the tables."""
    point: Point
    read: Callable[[], Network]
    """Raises `InputError` if it is faulty."""
    fingerprint: str | None = None
    is_part: bool = False
    """Whether it is one of several in its table."""

    @property
    def id(self) -> str:
        return variant_id(self.network, self.point)


def variants_of(
    name: str, sources: list[tuple[Point, Source]], question: Question, needs_cost: bool
) -> Iterator[Variant]:
    """Those of one source, given as it is at each point.

    Raises `InputError` if a table cannot be split, which is no fault of one network.
    """
    shares_work = len(sources) > 1 or sources[0][1].is_split
    remembering = Memory().in_use if shares_work else nullcontext

    def read(member: Member) -> Network:
        with remembering():
            return member.read()

    for point, source in sources:
        with remembering():
            members = source.members(name, question, needs_cost)
        for network, member in members.items():
            yield Variant(
                network, point, partial(read, member), member.fingerprint, source.is_split
            )


def pool_of(point: Point, members: Mapping[str, Member]) -> Variant:
    prints = [member.fingerprint for member in members.values()]
    fingerprint = repr([*zip(members, prints, strict=True)]) if all(prints) else None
    return Variant(
        POOL, point, lambda: pooled({name: x.read() for name, x in members.items()}), fingerprint
    )
