"""A line for each network that differs between two runs, with its move in the league."""

from collections.abc import Mapping, Set
from typing import Any

from srd_batch.errors import InputError
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.league import League
from srd_workers.core.model.method import PROVED_GAP


def league_moves(
    before: StoredInputs, after: StoredInputs, moved: Mapping[str, int], edited: Set[str]
) -> dict[str, Any]:
    """`moved` counts each network's answers, and the `edited` ones differ in their links.

    Both leagues go by the later run's headline. A network that only others have passed has no line.
    """
    names = [x.database.variants.members for x in (before, after)]
    if len(names[0]) == len(names[1]) == 1:
        return {"headline": None, "networks": []}
    league, then, now = _standings(before, after)
    lines, had, has = list[dict[str, Any]](), {*names[0]}, {*names[1]}
    for name in dict.fromkeys([*names[1], *names[0]]):
        (old, old_rank), (new, new_rank) = (x.get(name, (None, None)) for x in (then, now))
        if name not in has:
            state = "set aside" if name in after.database.manifest.skipped else "removed"
        else:
            state = "changed" if name in had else "added"
        if state != "changed" or moved.get(name) or name in edited or has_moved(old, new):
            line = {"tree": name, "state": state, "answers_moved": moved.get(name, 0)}
            lines.append(line | {"before": old, "after": new})
            lines[-1] |= {"rank_before": old_rank, "rank_after": new_rank}
    lines.sort(key=lambda line: line["rank_after"] or line["rank_before"] or 0)
    headline = league and {"measure": league.value, "scenario": str(league.headline or league.kind)}
    return {"headline": headline, "networks": lines}


def has_moved(old: float | None, new: float | None, share: float = 0.0) -> bool:
    """By this `share` at least, and by more than rounding."""
    if old is None or new is None:
        return old != new
    change = abs(new - old)
    return change > PROVED_GAP * old and change >= (share - PROVED_GAP) * old


_Standings = dict[str, tuple[float | None, int | None]]


def _standings(
    before: StoredInputs, after: StoredInputs
) -> tuple[League | None, _Standings, _Standings]:
    """None if the runs have no headline in common."""
    try:
        later = League(after, {})
        scenario = later.headline.filters if later.headline else {}
        point = {k: x for k, x in later.point.items() if k in before.database.study.vary}
        earlier = League(before, {"measure": later.kind, **scenario, **point})
    except InputError:
        return None, {}, {}
    then, now = (
        {row["tree"]: (row[later.value], row["rank"]) for row in league.standings.to_pylist()}
        for league in (earlier, later)
    )
    return later, then, now
