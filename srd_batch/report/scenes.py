"""Rankings, events and plans as layers on one network's drawing."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from srd_batch.findings.events import Evaluation
from srd_batch.findings.priorities import Priorities
from srd_batch.findings.ranking import Ranking
from srd_batch.findings.rerouting import basis_after, rerouting
from srd_batch.findings.scenario import Scenario
from srd_batch.findings.subject import Change, Plan
from srd_batch.report.maps import draw, with_places
from srd_batch.report.outline import outline
from srd_batch.report.views import Drawing, Layer, Pin, Scene
from srd_batch.text import priorities
from srd_batch.text import ranking as of_ranking
from srd_batch.text.blocks import Spot, Table
from srd_batch.text.plain import PlainWords
from srd_batch.wording import capitalised
from srd_workers.core.arrays import Ints
from srd_workers.core.measures.basis import BasisMeasure

_MARKED_ITEMS, _NAMED_ITEMS = 100, 6
_LINKS = 4000
"""Of one layer."""
_BASIS_LINKS = 30_000
"""A larger basis is drawn only where a plan changes it."""
_FEW_LINKS = 60
"""A cut of so few would be hard to find, so each of them is marked."""
_WIDTHS = {0: 1.8, 1 / 32: 2.6, 1 / 8: 4, 1 / 2: 6}
"""Of a line, from each share of the worst harm."""
_REROUTED_LINKS = 2_500_000
"""Origins × links, over all the changes whose detours are drawn. The first always has them."""


class Scenes:
    """It notes what each scene marks, so that the `drawing` has that whatever it leaves out."""

    def __init__(self, plain: PlainWords) -> None:
        self._plain, self._subject, self._words = plain, plain.subject, plain.words
        self._network = network = plain.subject.network
        self.can_draw = network.locations is not None or network.has_tree
        self._links: list[Ints] = [np.arange(0)]
        self._nodes: set[int] = set()
        self._detours_left = max(_REROUTED_LINKS // plain.subject.effort, 1)
        self._of_plan, self._consequences = cache(self._marks), cache(self._consequences_of)

    def drawing(self) -> Drawing | None:
        if not self.can_draw:
            return None
        # The first links of every layer matter more than the last of any.
        rank = np.concatenate([np.arange(len(links)) for links in self._links])
        links = np.concatenate(self._links)[np.argsort(rank, kind="stable")]
        wanted = links[np.sort(np.unique(links, return_index=True)[1])]
        if self._network.locations is None:
            return outline(self._network, wanted)
        drawing, project = draw(self._network, wanted)
        return with_places(drawing, self._plain, project, np.array(sorted(self._nodes), np.int64))

    def _layer(self, style: str, name: str, links: list[Ints], most: int = _LINKS) -> Layer:
        self._links.append(own := np.concatenate([np.arange(0), *links])[:most])
        return Layer(style, name, own)

    def of_ranking(self, ranking: Ranking, says: str) -> Scene | None:
        if not self.can_draw:
            return None
        links: list[Ints] = []
        drawn = 0
        while len(links) < ranking.harmful and drawn < _LINKS:
            links.append(self._subject.links_of(ranking.item[len(links)]))
            drawn += len(links[-1])
        rows, harm = np.arange(len(links)), np.nan_to_num(ranking.harm[: len(links)])
        share = np.where(np.isnan(ranking.harm[rows]), 1 / 32, harm / (harm.max(initial=0) or 1))
        width = np.array([*_WIDTHS.values()])[np.searchsorted([*_WIDTHS], share, "right") - 1]
        names, layers = of_ranking.kinds(self._plain, ranking), []
        for cuts, size in product((False, True), _WIDTHS.values()):
            own = [links[x] for x in rows[(ranking.cuts_off[rows] == cuts) & (width == size)]]
            layer = self._layer("cuts" if cuts else "delays", names[cuts], own)
            layers.append(layer._replace(width=size))
        tips = map(_tip, Table(of_ranking.figures(self._plain, ranking, rows)).rows())
        pins = self._pins(ranking.item[ranking.listed(of_ranking.LISTED)], is_numbered=True)
        note = of_ranking.about_map(self._words, ranking, len(rows))
        return Scene(says, layers, pins, [*zip(links, tips, strict=True)], note)

    def of_event(self, found: Evaluation, row: int, says: str) -> Scene | None:
        if not self.can_draw:
            return None
        layers, pins = self._consequences(found.change(row))
        hit = self._layer("moved", "Hit", [found.links(row)])
        streets = [Pin("", x.name, x.links) for x in found.stretches(row)[:_NAMED_ITEMS]]
        return Scene(says, [*layers, hit], [*pins, *streets])

    def of_priorities(self, found: Priorities, says: str) -> Scene | None:
        if not (self.can_draw and found.packages):
            return None
        links = [*map(found.links, range(min(len(found), _LINKS)))]
        table, count = priorities.table(self._words, found, _MARKED_ITEMS), found.paying
        first = priorities.LISTED if count is None else count
        names = (
            ("The first in the list", "Later")
            if count is None
            else ("Pays for itself", "Does not pay")
        )
        layers = [
            self._layer("delays", names[1], links[first:])._replace(width=3),
            self._layer("moved", names[0], links[:first]),
        ]
        pins = [Pin(str(row), "", own) for row, own in enumerate(links[: priorities.LISTED], 1)]
        return Scene(says, layers, pins, [*zip(links, map(_tip, table.rows()), strict=False)])

    def of_scenario(self, scenario: Scenario | None, says: str) -> Scene | None:
        """Its defence, and the plan against that."""
        if not self.can_draw or scenario is None or not (scenario.plan or len(scenario.defence)):
            return None
        plan, defence = scenario.plan, scenario.defence[:_MARKED_ITEMS]
        moved = self._words.under(scenario.norm).plainly_moved
        layers, pins = self._of_plan(plan, capitalised(moved)) if plan else ([], [])
        if len(defence):
            layers = [*layers, *self._items("protected", "Protected", defence)]
            pins = [*self._pins(defence[:_NAMED_ITEMS]), *pins]
        is_cut = plan is not None and len(plan.item) > _MARKED_ITEMS
        note = f"The {_MARKED_ITEMS} that matter most are marked." * is_cut
        return Scene(says, layers, pins, note=note)

    def _marks(self, plan: Plan, name: str) -> tuple[list[Layer], list[Pin]]:
        layers, pins = self._consequences(plan)
        item = plan.chief[:_MARKED_ITEMS]
        moved = self._items("moved", name, item)
        return [*layers, *moved], [*self._pins(item[:_NAMED_ITEMS]), *pins]

    def _items(self, style: str, name: str, item: Ints) -> list[Layer]:
        """Their lines, and a mark on each, since a line may be too short to see."""
        links = [*map(self._subject.links_of, item.tolist())]
        marks = Layer(f"{style}Mark", name, marks=[*map(Spot, links)])
        return [self._layer(style, "", links), marks]

    def _pins(self, item: Ints, is_numbered: bool = False) -> list[Pin]:
        titles = (x.street or x.title for x in self._subject.titles.of(item))
        names = (f"{self._words.item} {x}" if x[:1].isdigit() else x for x in titles)
        ranks = (str(rank + 1) * is_numbered for rank in range(len(item)))
        return [*map(Pin, ranks, names, map(self._subject.links_of, item.tolist()))]

    def _consequences_of(self, change: Change) -> tuple[list[Layer], list[Pin]]:
        """Where traffic goes, and who loses most. An outline has room for neither."""
        if self._network.locations is None:
            return [], []
        losers = self._plain.losers(change.effect)
        self._nodes.update(loser.node for loser in change.effect.losers)
        pins = [Pin(str(rank), node=spot.node) for rank, spot in enumerate(losers.spots, 1)]
        name = self._words.either("Loses most", "Gains most")
        rings = Layer("loser", name, marks=losers.spots, tips=[*map(_tip, losers.rows())])
        return [*self._basis(change), *self._detours(change), rings], pins

    def _detours(self, change: Change) -> Iterator[Layer]:
        self._detours_left -= 1
        if self._detours_left >= 0 and (found := rerouting(change)):
            yield self._layer("dropped", "No longer used", [found.unused])
            yield self._layer("detour", "Carries more", [found.busier])

    def _basis(self, change: Change) -> Iterator[Layer]:
        measure = change.case.question.measure
        if (basis := basis_after(change)) is None or not isinstance(measure, BasisMeasure):
            return
        name, whole = measure.basis_noun, [basis.kept, basis.new]
        if measure.has_capacities and sum(map(len, whole)) <= _FEW_LINKS:
            yield from (self._layer("new", "", whole), self._layer("cutMark", name, whole))
            return
        if len(basis.kept) <= _BASIS_LINKS:
            yield self._layer("detour", name, [basis.kept], _BASIS_LINKS)
        yield self._layer("dropped", "No longer in it", [basis.dropped])
        yield self._layer("new", f"New in the {name.lower()}", [basis.new])


def _tip(row: dict[str, str]) -> str:
    return "\n".join(cell if key[0].islower() else f"{key}: {cell}" for key, cell in row.items())
