"""Every link ranked by what it costs if it alone fails, in this process."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.inputs.direction import one_way_unsaid
from srd_batch.inputs.headers import DIRECTION_ROLES
from srd_batch.inputs.question import parse_question
from srd_batch.networks.build import build_rootless
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.read import Solvable, options_for
from srd_batch.networks.roads import find_roads
from srd_batch.networks.tree import Tree, with_labels
from srd_batch.notebook import with_summary
from srd_batch.solving.effects import Leaders, delays_of
from srd_batch.solving.plain_words import PlainWords
from srd_batch.solving.reading import read_as_meant, refuse_events
from srd_batch.wording import notes, quoted
from srd_workers import scans
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.question import Question
from srd_workers.core.threads import using_cores
from srd_workers.criticality import described, detours_of, ranked

_MOSTLY = 0.8
"""If more of the links have no detour, their directions were probably misread."""


@dataclass(frozen=True)
class Ranking:
    posed: Posed
    item: Ints
    """The worst first."""
    numbers: dict[str, Floats]
    """The columns of `criticality`. With no root there is only `detour`."""

    @property
    def naming(self) -> list[str]:
        """The columns of `table` that say which item a row is."""
        return ["unit"] if self.posed.case.units else ["edge", "parent", "child"]

    @property
    def telling_numbers(self) -> dict[str, Floats]:
        """Those that are shown. With no routes, no demand is delayed."""
        case = self.posed.case
        if case.question.measure.has_routes:
            return self.numbers
        idle = {"delayed"} if case.question.counts_cut_off else {"delayed", "cut_off"}
        return {name: values for name, values in self.numbers.items() if name not in idle}

    @cached_property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        case, numbers = self.posed.case, self.numbers
        if "gain" not in numbers or not (case.graph.cutoff_is_default and numbers["cut_off"].any()):
            return None
        cuts_off = numbers["cut_off"] > 0
        delay = np.where(cuts_off, 0.0, numbers["gain"])
        # The gain of one that does both has the delay in it. Few of those could delay most.
        least_lost = case.graph.cutoff - case.graph.journeys_today.max()
        most = numbers["gain"] - numbers["cut_off"] * least_lost
        if len(row := np.flatnonzero(cuts_off & (numbers["delayed"] > 0) & (most > delay.max()))):
            item = self.item[row]
            delay[row] = delays_of(case, *case.moved(item, case.items.full_weight[item]), len(row))
        return Leaders.of(numbers["cut_off"], delay)

    def table(self, top: int | None = None) -> pa.Table:
        naming, labels = described(self.posed.case, self.posed.names, self.item[:top])
        numbers = {x: pa.array(y[:top], mask=np.isnan(y[:top])) for x, y in self.numbers.items()}
        return pa.table(with_labels(naming | numbers, labels))

    def distinct_rows(self, top: int) -> Ints:
        """Of the first rows, those that are not the same road as an earlier one, to like effect."""
        source, item = self.posed.source, self.item[:top]
        if self.posed.case.units is not None or isinstance(source, Tree):
            return np.arange(len(item))
        road = find_roads(source.graph, source.measure)[0][item]
        effect = self.numbers.get("gain", 0.0 * item)[:top].astype(np.float32)  # without rounding
        return np.sort(np.unique(np.stack([road, effect]), axis=1, return_index=True)[1])


def criticality(
    network: object,
    *,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str | None = None,
    **source: Any,
) -> pa.Table:
    """What each edge or unit costs if it alone goes to its bound, the worst first.

    Args:
        network: a `Network`, a `Tree`, or anything that `read_network` takes. Unless `routes` says
            otherwise, traffic diverts on a file that is no tree.
        measure, upgrade, direction, source: as for `solve`. No `c` is needed.

    Returns:
        A row for each edge or unit that can be moved, with its names, its labels and the numbers of
        the table `criticality`. A network with no root gets only `detour`, the longest first.

    It takes one repair of the shortest routes for each link that is in use, and origin, on all
    cores.

    >>> links = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2]}
    >>> criticality(links, root="r", closures=True, cutoff=20).to_pylist()[1]  # doctest: +ELLIPSIS
    {'edge': 'a→b', ... 'traffic': 1.0, 'gain': 2.0, 'cut_off': 0.0, 'delayed': 1.0, 'detour': None}
    """
    found = rank(network, parse_question(measure, upgrade, direction), source)
    return with_summary(found.table(), lambda: PlainWords.of(found.posed).alone(found))


def rank(
    network: object,
    question: Question,
    source: Mapping[str, Any],
    prepare: Callable[[Solvable], Solvable] = lambda loaded: loaded,
) -> Ranking:
    """`prepare` gets the source once it is read, and before the work is done."""
    refuse_events(source, "A ranking")
    options = options_for(question, {**source, "needs_cost": False})
    with using_cores(allowance().cores):
        if (loaded := read_as_meant(network, options)) is None:
            return _by_detours(prepare(build_rootless(network, options)), question, options)
        posed = pose(prepare(loaded), question)
        return Ranking(posed, *ranked(posed.case, scans.total("criticality", posed.case)))


def _by_detours(source: Solvable, question: Question, options: Mapping[str, Any]) -> Ranking:
    loaded = source.network
    assert loaded is not None
    notes.warning("With no root there is only each link's detour. For the harm, give --root NODE.")
    if question != loaded.case.question:
        raise InputError(
            "With no root there is only each link's detour. To rank anything else, give --root."
        )
    link = np.flatnonzero(loaded.graph.full_weight > loaded.graph.weight)
    detour = detours_of(loaded.graph, link)
    is_said = options.get("undirected") is not None or loaded.roles.keys() & DIRECTION_ROLES
    may_be_misread = not (is_said or loaded.graph.both_ways.any() or loaded.has_no_cycle)
    if may_be_misread and np.isnan(detour).sum() > _MOSTLY * len(link):
        raise one_way_unsaid(f"{quoted(loaded.name)}: most links would have no detour.")
    longer = np.nan_to_num(detour - loaded.graph.weight[link], nan=np.inf)
    order = np.argsort(-longer, kind="stable")
    return Ranking(Posed(loaded, loaded.case), link[order], {"detour": detour[order]})
