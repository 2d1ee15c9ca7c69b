"""What a run has found about its networks side by side."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from srd_batch.errors import InputError
from srd_batch.findings.scenario import Asked
from srd_batch.networks.pool import POOL
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.league import CAUSES, League
from srd_batch.results.outcomes import SCENARIO, kinds_of, outcomes
from srd_batch.results.variants import one_or_many
from srd_batch.study.grid import merge_axes
from srd_batch.study.vary import variant_id
from srd_batch.wording import spread

_FEWEST = 3
"""Two networks need no league: both are told in full."""
_MOST_GOALS, _MOST_ANSWERS = 6, 50_000
"""In the brief answers for one network, and in those for all."""


class Standing(NamedTuple):
    network: str
    value: float | None
    share: float | None
    rank: int
    best_rank: int
    worst_rank: int


class Fleet:
    def __init__(self, inputs: StoredInputs, league: League) -> None:
        self._inputs, self.database, self.league = inputs, inputs.database, league
        names, ranks = (league.standings[x].to_pylist() for x in ("tree", "rank"))
        self.ranks: dict[str, int] = dict(zip(names, ranks, strict=True))
        """In the headline alone, which is quick to have."""

    @classmethod
    def of(cls, inputs: StoredInputs, filters: Mapping[str, Any]) -> "Fleet | None":
        """None if there is no league. The first of the filters' scenarios is its headline, if the
        grid has that."""
        variants = inputs.database.variants
        if len(variants.members) < _FEWEST or not kinds_of(inputs.database):
            return None
        try:
            return cls(inputs, League(inputs, {k: x for k, x in filters.items() if k != "tree"}))
        except InputError:
            return cls(inputs, League(inputs, variants.varied_in(filters)))

    @cached_property
    def standings(self) -> list[Standing]:
        return [*map(Standing, *self.league.table().to_pydict().values())]

    def id_of(self, network: str) -> str:
        return variant_id(network, self.league.point)

    @property
    def pool(self) -> str | None:
        """Its id."""
        return self.id_of(POOL) if self.database.study.pool else None

    @cached_property
    def falls(self) -> dict[str, int]:
        """The worst rank of the first network, by each cause that the study has."""
        study, ranges = self.database.study, self.league.ranges
        each = len(self.database.manifest.trees) * (study.last_sample + 1)
        has = (
            self.league.headline and self.database.manifest.scenarios > each,
            study.vary,
            study.samples,
        )
        return {x: int(ranges[x][0]) for x, own in zip(CAUSES, has, strict=True) if own}

    @property
    def has_default_cutoffs(self) -> bool:
        """Each network then has its own, and the gains rest on it."""
        trees = (self.database.manifest.trees[self.id_of(x)] for x in self.ranks)
        return any(tree.network and tree.network.cutoff_is_default for tree in trees)

    def brief_answers(self) -> list[dict[str, Any]]:
        """For every network, those at a few goals: `tree`, `norm`, `N`, `asked` and `value`."""
        database, headline = self.database, self.league.headline
        if headline is None:
            return []
        limits = database.series(self.id_of(next(iter(self.ranks))))
        series = sum(map(len, limits.values()))
        most = min(_MOST_ANSWERS // (len(self.ranks) * series), _MOST_GOALS)
        goals = self._some_goals(max(most, 1))
        filters = {"sample": 0, **self.league.cells}
        if not most:
            has_room = len(self.ranks) * len(limits[headline.norm]) <= _MOST_ANSWERS
            filters |= {k: x for k, x in headline.filters.items() if k != "N" or not has_room}
        filters |= headline.of_defence
        found = outcomes(self._inputs, SCENARIO, filters)
        rows = database.rows(
            f"""SELECT DISTINCT tree, norm, N, goal, value FROM ({found.sql}) JOIN (
                    SELECT unnest($measures) AS measure, unnest($given::DOUBLE[]) AS given,
                           unnest($percents) AS is_percent, unnest(range(len($given))) AS goal
                ) USING (measure, given, is_percent) ORDER BY norm DESC, N, goal""",
            found.where,
            measures=["gain" if x.axis == "K" else "cost" for x in goals],
            given=[x.given for x in goals],
            percents=[x.is_percent for x in goals],
        )
        return [row | {"asked": goals[row["goal"]]} for row in rows]

    def _some_goals(self, most: int) -> list[Asked]:
        """The headline's, and others from across the grid."""
        assert self.league.headline is not None
        own, goals = Asked(self.league.headline.axis, *self.league.headline.goal), []
        for axis in (x for grid in self.database.study.scenario_grids for x in merge_axes([grid])):
            for place in spread(range(len(axis)), 4):
                goals.append(Asked(axis.letter, axis.value_at(place), axis.percent))
        others = [goal for goal in dict.fromkeys(goals) if goal.given and goal != own]
        some = spread(others, most - 1) if most > 2 else others[: most - 1]
        return sorted([own, *some], key=lambda x: (x.axis != "K", x.is_percent, x.given))


def chosen_trees(
    inputs: StoredInputs, filters: Mapping[str, Any], fleet: Fleet | None
) -> list[str]:
    """The ids of the networks that the filters name, or else of all: the most fragile first."""
    variants = inputs.database.variants
    varied = {key: one_or_many(x)[0] for key, x in variants.varied_in(filters).items()}
    if "tree" in filters:
        return [variants.choose(name, varied) for name in filters["tree"]]
    if fleet is None:
        return [variants.choose(name, varied) for name in variants.of_network]
    return [*map(fleet.id_of, fleet.ranks), *filter(None, [fleet.pool])]
