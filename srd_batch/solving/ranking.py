"""Every link ranked by what it costs if it alone fails, in this process."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.findings.ranking import Ranking
from srd_batch.findings.subject import Subject
from srd_batch.inputs.arguments.combinations import NoStartError
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.inputs.links.direction import one_way_unsaid
from srd_batch.networks.as_meant import read_as_meant, refuse_events
from srd_batch.networks.build import build_rootless
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.notebook import with_summary
from srd_batch.text.plain import PlainWords
from srd_batch.text.ranking import answer
from srd_batch.wording import notes, quoted
from srd_workers.core.model.question import Question
from srd_workers.core.threads import using_cores
from srd_workers.tables.criticality import CRITICALITY, ranked

_MOSTLY = 0.8
"""If more of the links have no detour, their directions were probably misread."""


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
    return with_summary(found.table(), lambda: answer(PlainWords.of(found.subject), found))


def rank(
    network: object,
    question: Question,
    source: Mapping[str, Any],
    prepare: Callable[[Network], Network] = lambda loaded: loaded,
) -> Ranking:
    """`prepare` gets the source once it is read, and before the work is done."""
    refuse_events(source, "A ranking")
    with using_cores(allowance().cores):
        try:
            loaded = read_as_meant(network, question, source)
        except NoStartError:
            return _by_detours(prepare(build_rootless(network, source)), question)
        posed = pose(prepare(loaded), question)
        return Ranking(Subject(posed), *ranked(posed.case, CRITICALITY.total(posed.case)))


def _by_detours(loaded: Network, question: Question) -> Ranking:
    notes.warning("With no root there is only each link's detour. For the harm, give --root NODE.")
    if question != loaded.case.question:
        raise InputError(
            "With no root there is only each link's detour. To rank anything else, give --root."
        )
    link = np.flatnonzero(loaded.graph.full_weight > loaded.graph.weight)
    detour = loaded.case.evaluator.detours(link)
    assert detour is not None
    may_be_misread = loaded.is_one_way_unsaid and not loaded.has_no_cycle
    if may_be_misread and np.isnan(detour).sum() > _MOSTLY * len(link):
        raise one_way_unsaid(f"{quoted(loaded.name)}: most links would have no detour.")
    longer = np.nan_to_num(detour - loaded.graph.weight[link], nan=np.inf)
    order = np.argsort(-longer, kind="stable")
    return Ranking(Subject(Posed(loaded, loaded.case)), link[order], {"detour": detour[order]})
