"""What each of some events costs, in this process."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.findings.events import Evaluation
from srd_batch.findings.subject import Subject
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.inputs.arguments.source_options import EVENT_KEYS
from srd_batch.networks.as_meant import read_as_meant
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.network import Network
from srd_batch.networks.posed import pose
from srd_batch.networks.tree import Tree
from srd_batch.notebook import with_summary
from srd_batch.study.money import MoneyKeys, parse_money, pricing_for
from srd_batch.text.events import answer
from srd_batch.text.plain import PlainWords
from srd_workers.core.model.question import Question
from srd_workers.core.threads import using_cores
from srd_workers.tables.events import EVENTS, LOSS_COLUMNS, worst_first

_OF_A_TABLE = ("columns", "encoding", "decimal", *EVENT_KEYS)
"""Beside a network that has been read, these options are for the events."""


def evaluate(
    network: object,
    events: object = None,
    *,
    measure: str = "srd",
    direction: str | None = None,
    money: Mapping[str, Any] | None = None,
    **source: Any,
) -> pa.Table:
    """What each event costs, the worst first. A link that it hits goes to u, or to `factor` × w.

    Args:
        network: as for `criticality`. It needs a root or trips.
        events: a table of `event` and the links that it hits, as a path or in memory; paths of
            rasters; or names for choices of links, such as `{"parade": {"street": "Esplanadi"}}`.
            With `"each"`, every link fails alone. By default, those that it was read with.
        money: as for `harden`.
        measure, direction, source: as for `solve`. No `c` is needed.

    Returns:
        The columns of the table `events`, with a row for every event.

    It takes one repair of the shortest routes for each event, and origin, on all cores.

    >>> links = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2]}
    >>> works = {"event": ["works"], "parent": ["a"], "child": ["b"]}
    >>> evaluate(links, works, root="r", closures=True, cutoff=20)["gain"].to_pylist()
    [2.0]
    """
    found = evaluation(
        network, events, parse_question(measure, None, direction), source, parse_money(money)
    )
    # A slice is another object, so the summary does not keep the table itself alive.
    return with_summary(found.table[:], lambda: answer(PlainWords.of(found.subject), found))


def evaluation(
    network: object,
    events: object,
    question: Question,
    source: dict[str, Any],
    money: MoneyKeys | None = None,
    prepare: Callable[[Network], Network] = lambda network: network,
) -> Evaluation:
    """`prepare` sees the network before any work is done on it."""
    loaded = read_with_events(network, events, question, source)
    if loaded.events is None:
        raise InputError("Say what is to be evaluated: give --events FILE, or --hit COLUMN=VALUE.")
    posed = pose(prepare(loaded), question)
    if has_losses := bool(money or loaded.states_losses):
        posed = posed.priced(pricing_for(money))
    with using_cores(allowance().cores):
        order, columns = worst_first(posed.case, posed.names, EVENTS.total(posed.case))
    columns["probability"] = pa.array(columns["probability"], mask=np.isnan(columns["probability"]))
    table = pa.table(columns).drop_columns([] if has_losses else [*LOSS_COLUMNS])
    return Evaluation(Subject(posed), order, table)


def read_with_events(
    network: object, events: object, question: Question, source: Mapping[str, Any]
) -> Network:
    given = {} if events is None else {"events": events}
    if not isinstance(network, Tree | Network):
        return read_as_meant(network, question, {**source, **given})
    own = {key: source[key] for key in _OF_A_TABLE if key in source}
    loaded = read_as_meant(network, question, {k: x for k, x in source.items() if k not in own})
    return with_events(loaded, ReadOptions.parse(None, question.direction, **given, **own))
