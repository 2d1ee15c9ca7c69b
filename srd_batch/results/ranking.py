"""A stored ranking, and how the worst few together compare with the worst few of the ranking."""

from collections.abc import Iterator
from typing import NamedTuple

from srd_batch.results.inputs import StoredInputs
from srd_batch.results.saturation import reach_of
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series, matching_series
from srd_batch.solving.scanned import Ranking
from srd_batch.wording import spread
from srd_workers.core.model.impact import Alone
from srd_workers.core.model.norms import HAMMING

_MOST_LIMITS = 4


class Together(NamedTuple):
    size: int
    worst: float
    """What the worst so many add together."""
    is_proved: bool
    ranked: float
    """What the first so many of the ranking add together."""
    one_by_one: float
    """The sum of what each of those adds alone."""


def stored_ranking(inputs: StoredInputs, tree: str) -> Ranking:
    """For the tree as given."""
    database, posed = inputs.database, inputs.posed(tree)
    where = database.where(database.require("criticality"), {"tree": tree, "sample": 0})
    has_detours = posed.case.units is None and database.words_for(tree).routes == "divert"
    names = [*Alone._fields, *["detour"] * has_detours]
    own = f"(SELECT * FROM criticality WHERE {where.sql})"
    rows = database.query(
        f"SELECT position, {', '.join(names)} "
        f"FROM {Series(inputs, tree, HAMMING.name, None).with_positions(own)} "
        "ORDER BY gain DESC, position",
        where,
    )
    return Ranking(posed, rows["position"].to_numpy(), {x: rows[x].to_numpy() for x in names})


def together(inputs: StoredInputs, ranking: Ranking, search_time: SearchTime) -> Iterator[Together]:
    """For some of the study's N, with budget to spare. Where gains add up, there is no need."""
    case = ranking.posed.case
    if case.is_sum or case.question.floor is not None or not inputs.database.study.has_series:
        return
    every = matching_series(inputs, {"tree": ranking.posed.source.name})
    by_limit = {x.limit: x for x in every if x.limit and not x.protect}
    limits = sorted(limit for limit in by_limit if 1 < limit < len(ranking.item))
    for limit in spread(limits, _MOST_LIMITS):
        reach, first = reach_of(by_limit[limit], search_time), ranking.item[:limit]
        ranked = case.gain(first, case.items.full_weight[first])
        one_by_one = float(ranking.numbers["gain"][:limit].sum())
        worst = max(reach.gain, ranked)  # a search that was stopped may have missed that plan
        yield Together(limit, worst, reach.bound == reach.gain, ranked, one_by_one)
