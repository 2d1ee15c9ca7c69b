"""What a part holds, as its Parquet footer says it. A later run reads there what it can keep."""

import base64
import json
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from srd_workers.axis import Axis, Listed, Spaced
from srd_workers.blocks import Block, Sweep
from srd_workers.core.model.funds import restored

FOOTER_KEY = "srd-batch"


@dataclass(frozen=True)
class Contents:
    """Of a part that has no scenarios. It is kept or left tree by tree."""

    footer_key: ClassVar[str] = f"{FOOTER_KEY} contents"
    curves_left_out: ClassVar[int] = 0

    pieces: tuple[tuple[str, str], ...]
    """A tree, and a key for all that some of its rows depend on."""

    def to_json(self) -> str:
        return json.dumps(self.pieces, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Contents":
        return cls(tuple((tree, key) for tree, key in json.loads(text)))


@dataclass(frozen=True)
class Recipe:
    footer_key: ClassVar[str] = FOOTER_KEY

    blocks: tuple[Block, ...]
    hashes: dict[str, str]
    """Of each tree's content."""
    noise: str
    revision: int
    time_limit: float
    unproved: tuple[Block, ...] = ()
    """The scenarios among `blocks` that were not proved."""
    attempt: str = ""
    """If there are any, this is the same in the parts that hold the same unproved answers."""
    left_out: tuple[Block, ...] = ()
    """The curves among `blocks` that have no rows, as they had an unproved step or too many."""

    @property
    def curves_left_out(self) -> int:
        return sum(len(x.samples) * len(sweep.limits) for x in self.left_out for sweep in x.sweeps)

    def to_json(self) -> str:
        sweeps: dict[Sweep, int] = {}

        def listed(blocks: tuple[Block, ...]) -> list[Any]:
            return [
                [
                    b.tree,
                    b.samples.start,
                    b.samples.stop,
                    [sweeps.setdefault(s, len(sweeps)) for s in b.sweeps],
                ]
                for b in blocks
            ]

        values = vars(self) | {"blocks": listed(self.blocks), "unproved": listed(self.unproved)}
        if left_out := values.pop("left_out"):
            values["left_out"] = listed(left_out)
        values["sweeps"] = [
            [s.norm, s.limits, [*map(_plain, s.axes)], s.curves, s.protect] for s in sweeps
        ]
        return json.dumps(values, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Recipe":
        values = json.loads(text)
        sweeps = [
            Sweep(
                norm,
                tuple(limits),
                tuple(_axis(*axis) for axis in axes),
                curves,
                *map(restored, protect),
            )
            for norm, limits, axes, curves, *protect in values.pop("sweeps")
        ]
        for key in values.keys() & {"blocks", "unproved", "left_out"}:
            values[key] = tuple(
                Block(tree, range(start, stop), tuple(sweeps[i] for i in numbers))
                for tree, start, stop, numbers in values[key]
            )
        return cls(**values)


def _plain(axis: Axis) -> list[Any]:
    if isinstance(points := axis.points, Listed):
        return [axis.problem, axis.percent, base64.b64encode(points.packed).decode()]
    window = points.window.start, points.window.stop
    spaced = [str(points.first), str(points.step), points.last, points.end, points.log, *window]
    return [axis.problem, axis.percent, spaced]


def _axis(problem: Any, percent: bool, points: Any) -> Axis:
    if isinstance(points, str):
        return Axis(problem, Listed(base64.b64decode(points)), percent)
    first, step, last, end, log, start, stop = points
    return Axis(
        problem,
        Spaced(Fraction(first), Fraction(step), last, end, log, range(start, stop)),
        percent,
    )
