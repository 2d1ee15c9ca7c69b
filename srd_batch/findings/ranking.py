"""What each item does alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.findings.effects import Effect
from srd_batch.findings.scenario import Scenario
from srd_batch.findings.subject import Subject
from srd_batch.networks.labels import street_label, with_labels
from srd_batch.networks.roads import find_roads
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.measure import CUTOFF_FACTOR
from srd_workers.core.threads import using_cores
from srd_workers.tables.criticality import described

_ROUTED_LINKS = 2_000_000
"""Origins × links. So many are routed in a tenth of a second."""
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
    cut_off: tuple[float, float] | None
    """By the worst, and by the first. None unless the gains rest on a default cutoff."""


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
        kinds = np.stack([self._roads[item], self._streets[item], effect])
        return np.sort(np.unique(kinds, axis=1, return_index=True)[1])[:top]

    @cached_property
    def _roads(self) -> Ints:
        return find_roads(self.subject.network.graph, self.subject.network.measure)[0]

    @cached_property
    def _streets(self) -> Ints:
        labels = self.subject.network.labels
        label = street_label(labels)
        return labels[label].dictionary_encode().indices.to_numpy() if label else self._roads

    def effect(self, row: int) -> Effect:
        """With trips it is what the row itself tells, since a city's take long to route.

        A default cutoff is longer than the way round any one link. The way round a unit may pass
        it, and the gain then has only a part of the delay.
        """
        subject, graph = self.subject, self.subject.case.graph
        has_whole_delay = subject.case.units is None or not graph.cutoff_is_default
        if not graph.pairs or not (has_whole_delay or subject.effort > _ROUTED_LINKS):
            return subject.in_full(self.item[row : row + 1]).effect
        cut_off, delayed = (float(self.numbers[x][row]) for x in ("cut_off", "delayed"))
        change = subject.case.question.direction.sign * float(self.harm[row])
        longer = change / delayed if delayed and has_whole_delay and not cut_off else None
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

    def beside(self, size: int, worst: Scenario) -> Together:
        first = self.subject.in_full(self.item[:size])
        ranked, each = first.case.evaluator.gain(first.moves), float(self.harm[:size].sum())
        found = Together(size, worst.gain or 0.0, worst.is_proved, ranked, each, cut_off=None)
        if not first.case.graph.cutoff_is_default:
            return found
        cut_off = worst.cut_off or 0.0, first.effect.cut_off
        return found._replace(cut_off=cut_off) if any(cut_off) else found

    def table(self, top: int | None = None) -> pa.Table:
        posed = self.subject.posed
        naming, labels = described(posed.case, posed.names, self.item[:top])
        numbers = {x: pa.array(y[:top], mask=np.isnan(y[:top])) for x, y in self.numbers.items()}
        return pa.table(with_labels(naming | numbers, labels))
