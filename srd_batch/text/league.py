"""Which networks are the most fragile, and whether that holds."""

from functools import cached_property

from srd_batch.findings.fleet import Fleet, Standing
from srd_batch.study.vary import in_words
from srd_batch.text.blocks import Note, Table
from srd_batch.text.headline import Compared
from srd_batch.wording import counted, limit_name, listed, percentage, quoted, some_of

_LEADING = 10
"""The first so many are the ones to act on."""


class FleetAccount:
    def __init__(self, fleet: Fleet) -> None:
        league, self.fleet, self.noun = fleet.league, fleet, fleet.database.words.source
        self.compared = Compared(fleet.database.words, league.kind, league.headline)
        self.heading = self.compared.words.for_attack(
            f"Which {self.noun}s are the most fragile?", f"Which {self.noun}s have most to gain?"
        )

    @cached_property
    def sentences(self) -> list[str]:
        return [*filter(None, [self._leader(), self._steadiness()])]

    def _leader(self) -> str:
        compared, standings = self.compared, self.fleet.standings
        lead = f"Of {counted(len(standings), self.noun)}, by {compared.phrase},"
        first, tied = standings[0], [quoted(x.network) for x in standings if x.rank == 1]
        if not self._has_harm(first):
            return f"{lead} none {'can reach it' if compared.is_cost else 'has any'}."
        share = f", or {percentage(first.share)} of today's" if first.share else ""
        figure = compared.amount(first.value) + share * (not compared.is_cost and len(tied) == 1)
        most = compared.words.for_attack("the most fragile", "the first")
        return f"{lead} {most} {'is' if len(tied) == 1 else 'are'} {some_of(tied, 3)}: {figure}."

    def _has_harm(self, standing: Standing) -> bool:
        return standing.value is not None and (self.compared.is_cost or standing.value > 0)

    def _steadiness(self) -> str:
        standings, falls = self.fleet.standings, self.fleet.falls
        if not falls or not self._has_harm(standings[0]):
            return ""
        goals = "targets" if self.compared.is_cost else "budgets"
        where = {
            "scenarios": f"under the other norms, limits and {goals}",
            "variants": "under the other assumptions",
            "samples": f"in the {counted(self.fleet.database.samples, 'sample')}",
        }
        steady = [where[cause] for cause, rank in falls.items() if rank == 1]
        lower = [f"to rank {rank:,} {where[cause]}" for cause, rank in falls.items() if rank > 1]
        if standings[0].worst_rank > max(falls.values()):
            lower.append(f"to rank {standings[0].worst_rank:,} with those together")
        said = [f"stays first {listed(steady)}"] * bool(steady)
        said += [f"can fall {listed(lower)}"] * bool(lower)
        name = "It" if standings[1].rank > 1 else quoted(standings[0].network)
        return f"{name} {', but '.join(said)}. {self._always_leading()}".strip()

    def _always_leading(self) -> str:
        standings = self.fleet.standings
        if len(standings) <= _LEADING:
            is_fixed = all(x.best_rank == x.worst_rank for x in standings)
            return "The whole order holds throughout." * is_fixed
        always = [quoted(x.network) for x in standings if x.worst_rank <= _LEADING]
        if not always:
            steadiest = min(standings, key=lambda x: x.worst_rank)
            never = f"{quoted(steadiest.network)} is never below rank {steadiest.worst_rank:,}."
            return never * (steadiest is not standings[0])
        return f"Among the first {_LEADING} throughout: {some_of(always, 3)}."

    @property
    def notes(self) -> list[Note]:
        own = f"Each {self.noun} has a default cutoff of its own, on which these gains may rest. "
        found = [Note(f"{own}To compare them, give all one `cutoff`.")]
        found *= self.fleet.has_default_cutoffs
        if absent := self.fleet.league.absent:
            database = self.fleet.database
            where = in_words(
                database.manifest.trees[database.variants.of_network[absent[0]][0]].point
            )
            found.append(
                Note(
                    f"Not in this league, since only other assumptions have them: "
                    f"{some_of([*map(quoted, absent)], 3)}. The first is in {where}; see --vary."
                )
            )
        return found

    def table(self, most: int | None = None) -> Table:
        rows = self.fleet.standings[:most]
        share = "Gain, of today's" if self.compared.is_cost else "Of today's"
        columns = {
            "Rank": [f"{x.rank:,}" for x in rows],
            self.noun: [x.network for x in rows],
            self.compared.heading: [self.compared.figure(x.value) for x in rows],
            share: ["–" if x.share is None else percentage(x.share) for x in rows],
        }
        if self.fleet.falls:
            spans = (dict.fromkeys([f"{x.best_rank:,}", f"{x.worst_rank:,}"]) for x in rows)
            columns["Rank elsewhere"] = [" to ".join(span) for span in spans]
        return Table(columns)

    def place_of(self, network: str) -> str:
        if (rank := self.fleet.ranks.get(network)) is None:
            return ""
        return f"It has rank {rank:,} of {len(self.fleet.ranks):,}, by {self.compared.phrase}."

    def brief_tables(self) -> tuple[list[str], dict[str, list[list[str]]]]:
        """Their headings and, for each network, a row for each norm and N."""
        cells: dict[str, dict[tuple[str, str], dict[int, str]]] = {}
        headings = {}
        for row in self.fleet.brief_answers():
            series = row["norm"], limit_name(row["N"])
            own = cells.setdefault(row["tree"], {}).setdefault(series, {})
            own[row["goal"]], headings[row["goal"]] = (
                self.compared.figure(row["value"]),
                row["asked"],
            )
        goals = sorted(headings)
        names = ["norm", "N"] + [
            f"{'Gain at' if x.axis == 'K' else 'Cost of'} {x.axis} = {x.as_typed}"
            for x in map(headings.__getitem__, goals)
        ]
        return names, {
            network: [[*key, *(own.get(x, "") for x in goals)] for key, own in table.items()]
            for network, table in cells.items()
        }
