"""The one scenario by which networks are compared. It follows from the study, not from the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import (
    Amount,
    parse_amount,
    parse_limit,
    parse_norm,
)
from srd_batch.results.variants import one_or_many
from srd_batch.study.grid import Grid, defence_of, merge_axes
from srd_batch.wording import some_of
from srd_workers.core.model.norms import NORMS

KEYS = ("norm", "N", "protect", "B", "K", "D")


@dataclass(frozen=True)
class Headline:
    norm: str
    limit: Amount | None
    protect: Amount
    axis: str
    """`K` or `D`."""
    goal: Amount
    defence: str | None = None
    """The axis of which `protect` is a value."""

    @property
    def filters(self) -> dict[str, Any]:
        limit = "all" if self.limit is None else self.limit.plain()
        own = {"norm": self.norm, "N": limit, self.axis: self.goal.plain()}
        return own | (self.of_defence if self.protect.value else {})

    @property
    def of_defence(self) -> dict[str, Any]:
        return {self.defence: self.protect.plain()} if self.defence else {}

    def __str__(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.filters.items())


def headline_of(grids: list[Grid], filters: Mapping[str, Any]) -> Headline:
    """Of the scenarios that pass the filters: the first norm, the middle one of the limits N, the
    least protection, and the largest budget or else the middle target."""
    given = {key: one_or_many(filters[key])[0] for key in KEYS if key in filters}
    if given.keys() >= {"K", "D"}:
        raise InputError("Give a budget K or a target D, not both.")
    wanted = next(((x, parse_amount(given[x], x)) for x in "KD" if x in given), None)
    own = [grid for grid in grids if _goal(grid, wanted)]
    if wanted and not own:
        raise InputError(
            f"The study's grid has no {wanted[0]} of {given[wanted[0]]}, and networks are compared "
            "only in its own scenarios. Add it, and run the study with --update."
        )
    norms = [norm for norm in NORMS if any(norm in grid.norm for grid in own)]
    norm = _one("norm", parse_norm(given["norm"]).name, norms) if "norm" in given else norms[0]
    own = [grid for grid in own if norm in grid.norm]
    limits = sorted({x for grid in own for x in grid.limits()}, key=_rising)
    telling = [limit for limit in limits if limit and limit.value] or limits
    limit = (
        _one("N", parse_limit(given["N"]), limits) if "N" in given else telling[len(telling) // 2]
    )
    own = [grid for grid in own if limit in grid.limits()]
    protect, *_ = known = sorted({x for grid in own for x in grid.protections()}, key=_rising)
    for key in given.keys() & {"protect", "B"}:
        value, is_percent = parse_amount(given[key], key)
        protect = _one(key, Amount(value, is_percent and value > 0), known)
    goals = [_goal(x, wanted) for x in own if protect in x.protections()]
    axis, goal = max(filter(None, goals), key=lambda x: (x[0] == "K", x[1].percent, x[1].value))
    return Headline(norm, limit, protect, axis, goal, defence_of(grids))


def _rising(limit: Amount | None) -> tuple[bool, bool, float]:
    return (True, True, 0.0) if limit is None else (False, limit.percent, limit.value)


def _one(key: str, value: Any, known: list[Any]) -> Any:
    if value not in known:
        names = [
            "all" if x is None else str(x.plain() if isinstance(x, Amount) else x) for x in known
        ]
        raise InputError(
            f"Choose {'an' if key == 'N' else 'a'} {key} of the study: {some_of(names, 12)}."
        )
    return value


def _goal(grid: Grid, wanted: tuple[str, Amount] | None) -> tuple[str, Amount] | None:
    """The `wanted` one if the grid has that, or else its telling one."""
    axes = {(x.letter, x.percent): x for x in merge_axes([grid])}
    if wanted:
        own = axes.get((wanted[0], wanted[1].percent))
        return wanted if own and own.points.has(np.array([wanted[1].value]))[0] else None
    for axis in (axes[key] for key in product("KD", (True, False)) if key in axes):
        last = len(axis) - 1
        value = axis.value_at(last if axis.letter == "K" else last // 2)
        return axis.letter, Amount(value, axis.percent)
    return None
