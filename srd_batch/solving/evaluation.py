"""What each of some events costs, in this process."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.inputs.combinations import NO_START
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.question import parse_question
from srd_batch.networks.events import EventSet, ExpectedLoss
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.read import Solvable, options_for
from srd_batch.notebook import with_summary
from srd_batch.solving.effects import Leaders, delays_of_events
from srd_batch.solving.plain_words import PlainWords
from srd_batch.solving.reading import read_as_meant
from srd_workers import scans
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.question import Question
from srd_workers.core.threads import using_cores
from srd_workers.events import event_columns

_OF_A_TABLE = ("columns", "encoding", "decimal")
"""Beside a network that has been read, these options are for the events."""


@dataclass(frozen=True)
class Evaluation:
    posed: Posed
    event: Ints
    """The worst first."""
    table: pa.Table
    """Their rows of `events`, without `tree` and `sample`."""

    @property
    def events(self) -> EventSet:
        assert self.posed.source.events is not None
        return self.posed.source.events

    def _as_given(self, column: str) -> Floats:
        """In the order in which the events were given."""
        return np.asarray(self.table[column].to_numpy()[np.argsort(self.event)])

    @cached_property
    def _delay(self) -> Floats:
        return delays_of_events(self.posed.case)

    @property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        cut_off = self.table["cut_off"].to_numpy()
        if not (self.posed.case.graph.cutoff_is_default and cut_off.any()):
            return None
        return Leaders.of(cut_off, self._delay[self.event])

    @cached_property
    def expected_loss(self) -> ExpectedLoss | None:
        loss = self.events.expected_loss(self._as_given("gain"))
        if loss is None or not self.posed.case.graph.cutoff_is_default:
            return loss
        return self.events.in_parts(loss, self._delay, self._as_given("cut_off"))


def evaluate(
    network: object,
    events: object = None,
    *,
    measure: str = "srd",
    direction: str | None = None,
    **source: Any,
) -> pa.Table:
    """What each event costs, the worst first. A link that it hits goes to u, or to `factor` × w.

    Args:
        network: as for `criticality`. It needs a root or trips.
        events: a table of `event` and the links that it hits, as a path or in memory; or names for
            choices of links, such as `{"parade": {"street": "Mannerheimintie"}}`. By default, those
            that the network was read with.
        measure, direction, source: as for `solve`. No `c` is needed.

    Returns:
        The columns of the table `events`, with a row for every event.

    It takes one repair of the shortest routes for each event, and origin, on all cores.

    >>> links = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2]}
    >>> works = {"event": ["works"], "parent": ["a"], "child": ["b"]}
    >>> evaluate(links, works, root="r", closures=True, cutoff=20)["gain"].to_pylist()
    [2.0]
    """
    found = evaluation(network, events, parse_question(measure, None, direction), source)
    # A slice is another object, so the summary does not keep the table itself alive.
    return with_summary(found.table[:], lambda: PlainWords.of(found.posed).event(found))


def evaluation(
    network: object, events: object, question: Question, source: dict[str, Any]
) -> Evaluation:
    given = {} if events is None else {"events": events}
    if isinstance(network, Solvable):
        own = {key: source[key] for key in _OF_A_TABLE if key in source}
        options = ReadOptions.parse(**given, **own, direction=question.direction)
        network = with_events(network, options)  # type: ignore[type-var]
        source, given = {key: x for key, x in source.items() if key not in own}, {}
    loaded = read_as_meant(network, options_for(question, source | given | {"needs_cost": False}))
    if loaded is None:
        raise InputError(NO_START)
    if loaded.events is None:
        raise InputError("Say what is to be evaluated: give --events FILE, or --hit COLUMN=VALUE.")
    posed = pose(loaded, question)
    with using_cores(allowance().cores):
        order, columns = event_columns(posed.case, posed.names, scans.total("events", posed.case))
    columns["probability"] = pa.array(columns["probability"], mask=np.isnan(columns["probability"]))
    return Evaluation(posed, order, pa.table(columns))
