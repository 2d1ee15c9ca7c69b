"""What each item does alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.findings.effects import Effect
from srd_batch.findings.subject import Subject
from srd_batch.networks.labels import with_labels
from srd_batch.networks.roads import find_roads
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.measure import CUTOFF_FACTOR
from srd_workers.core.threads import using_cores
from srd_workers.tables.criticality import described

_PIECES = 20
"""So many rows of a ranking are looked at for each that is listed."""


class Leaders(NamedTuple):
    """The rows of a ranking, or of events, that are the worst whatever the cutoff."""

    cuts_off: int
    delays: int | None
    """None if nobody is delayed."""

    @classmethod
    def of(cls, cut_off: Floats, delay: Floats) -> "Leaders":
        return cls(int(cut_off.argmax()), int(delay.argmax()) if delay.any() else None)


class Together(NamedTuple):
    """The worst few together, beside the first few of the ranking."""

    size: int
    worst: float
    is_proved: bool
    ranked: float
    """What the first so many add together."""
    one_by_one: float
    """The sum of what each of those adds alone."""


@dataclass(frozen=True)
class Ranking:
    subject: Subject
    item: Ints
    """The worst first."""
    numbers: dict[str, Floats]
    """The columns of `criticality`. With no root there is only `detour`."""

    @property
    def has_gains(self) -> bool:
        return "gain" in self.numbers

    @cached_property
    def harm(self) -> Floats:
        """The gain or, with no root, how much longer the way round is. NaN if there is none."""
        if self.has_gains:
            return self.numbers["gain"]
        return self.numbers["detour"] - self.subject.case.graph.weight[self.item]

    @cached_property
    def cuts_off(self) -> Flags:
        return self.numbers["cut_off"] > 0 if self.has_gains else np.isnan(self.harm)

    @cached_property
    def harmful(self) -> int:
        """Those come first."""
        return int(np.count_nonzero(self.cuts_off | (self.harm > 0)))

    def listed(self, top: int) -> Ints:
        """The first rows that do harm, but for pieces of a road that do as an earlier one does."""
        source, item = self.subject.network, self.item[: min(self.harmful, _PIECES * top)]
        if self.subject.case.units is not None or source.has_tree:
            return np.arange(min(len(item), top))
        effect = self.numbers.get("gain", 0.0 * item)[: len(item)].astype(np.float32)  # ties stay
        kinds = np.stack([self._roads[item], effect])
        return np.sort(np.unique(kinds, axis=1, return_index=True)[1])[:top]

    @cached_property
    def _roads(self) -> Ints:
        return find_roads(self.subject.network.graph, self.subject.network.measure)[0]

    def effect(self, row: int) -> Effect:
        """With trips it is what the row itself tells, since a city's take long to route."""
        subject = self.subject
        if not subject.case.graph.pairs:
            return subject.in_full(self.item[row : row + 1]).effect
        cut_off, delayed = (float(self.numbers[x][row]) for x in ("cut_off", "delayed"))
        change = subject.case.question.direction.sign * float(self.harm[row])
        longer = change / delayed if delayed and not cut_off else None
        level = subject.today.level + change
        return Effect(level=level, cut_off=cut_off, delayed=delayed, longer=longer)

    @cached_property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        case, numbers, cuts_off = self.subject.case, self.numbers, self.cuts_off
        if not (self.has_gains and case.graph.cutoff_is_default and cuts_off.any()):
            return None
        delay = np.where(cuts_off, 0.0, numbers["gain"])
        # The gain of one that does both has the delay in it. Few of those could delay most.
        most = numbers["gain"] - numbers["cut_off"] * case.graph.cutoff * (1 - 1 / CUTOFF_FACTOR)
        if len(row := np.flatnonzero(cuts_off & (numbers["delayed"] > 0) & (most > delay.max()))):
            moves = case.moved(self.item[row], case.items.full_weight[self.item[row]])
            with using_cores(allowance().cores):
                delay[row] = case.evaluator.each(moves, len(row)).delay
        return Leaders.of(numbers["cut_off"], delay)

    def beside(self, size: int, worst: float, is_proved: bool) -> Together:
        first = self.subject.in_full(self.item[:size])
        ranked = first.case.evaluator.gain(first.moves)
        # A search that was stopped may have missed that plan.
        return Together(size, max(worst, ranked), is_proved, ranked, float(self.harm[:size].sum()))

    def table(self, top: int | None = None) -> pa.Table:
        posed = self.subject.posed
        naming, labels = described(posed.case, posed.names, self.item[:top])
        numbers = {x: pa.array(y[:top], mask=np.isnan(y[:top])) for x, y in self.numbers.items()}
        return pa.table(with_labels(naming | numbers, labels))
