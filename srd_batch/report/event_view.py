"""Events as the page draws them: each beside the worst case of its size."""

from srd_batch.networks.posed import Posed
from srd_batch.report.consequences import AnyConsequences, consequences_of
from srd_batch.report.event_findings import beside_worst, event_findings, of_one, sentences
from srd_batch.report.findings import Facts
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.search_time import SearchTime
from srd_batch.results.worst_cases import WorstCases
from srd_batch.solving.scanned import Evaluation
from srd_batch.vocabulary import Words
from srd_workers.core.arrays import Floats, Ints

_MOST_EVENTS, _LEAST_EVENTS = 200, 3
_ROUTED_LINKS = 20_000_000
"""Origins × links, over all the events that the page follows through the network."""
_DRAWN_LINKS = 60_000
"""Over all of them, too."""
_SCENES_WITH_DETOURS = 40
_SEARCH_SECONDS = 15.0


def event_view(inputs: StoredInputs, found: Evaluation | None) -> Facts | None:
    """It has `scenes`, one for each map: its `links`, and what `Consequences` says of them."""
    if found is None:
        return None
    tree = found.posed.source.name
    worst_cases = WorstCases(inputs, tree, SearchTime(_SEARCH_SECONDS))
    view = _Viewer(found, inputs.database.words_for(tree), worst_cases).view()
    return {"findings": event_findings(inputs, found, worst_cases)} | view


def events_alone(found: Evaluation, words: Words) -> Facts:
    """The same with no study, and so with no worst cases."""
    return {"findings": sentences(found, words)} | _Viewer(found, words, None).view()


class _Viewer:
    def __init__(self, found: Evaluation, words: Words, worst_cases: WorstCases | None) -> None:
        self._found, self._posed = found, found.posed
        self._words, self._worst_cases = words, worst_cases
        self._of_links = consequences_of(Posed(self._posed.source, self._posed.case.by_links))
        self._of_items = consequences_of(self._posed)
        self._scenes: list[Facts] = []
        self._scene_of_plan: dict[bytes, int] = {}

    def view(self) -> Facts:
        found, items = self._found, list[Facts]()
        affordable = _ROUTED_LINKS // self._of_links.effort if self._of_links else _MOST_EVENTS
        for row in range(min(len(found.event), _MOST_EVENTS)):
            drawn = sum(len(scene["links"]) for scene in self._scenes)
            if row >= _LEAST_EVENTS and (row >= affordable or drawn > _DRAWN_LINKS):
                break
            (about,) = found.table[row : row + 1].to_pylist()
            items.append(self._item(int(found.event[row]), about))
        return {"items": items, "count": len(found.event), "scenes": self._scenes}

    def _item(self, event: int, row: Facts) -> Facts:
        case, events = self._posed.case, self._posed.case.events
        assert events is not None
        plan = events.moves(case.graph, event)[1:]
        scene = self._add_scene(self._found.events.links_of(event), self._of_links, plan)
        item = row | {"says": of_one(row, self._words), "scene": scene}
        if self._worst_cases is None or (worst := self._worst_cases.beside(event)) is None:
            return item
        if (key := worst.item.tobytes()) not in self._scene_of_plan:
            plan = worst.item, case.items.full_weight[worst.item]
            self._scene_of_plan[key] = self._add_scene(
                _links_of(self._posed, plan), self._of_items, plan
            )
        says = beside_worst(row["gain"], worst, self._words)
        about = {"gain": worst.gain, "proved": worst.is_proved, "says": says}
        return item | {"worst": about | {"scene": self._scene_of_plan[key]}}

    def _add_scene(
        self, links: Ints, consequences: AnyConsequences | None, plan: tuple[Ints, Floats]
    ) -> int:
        """Returns its number."""
        with_detours = len(self._scenes) < _SCENES_WITH_DETOURS
        effects = consequences.on_places(*plan, with_detours) if consequences else {}
        self._scenes.append({"links": links[:_DRAWN_LINKS].tolist()} | effects)
        return len(self._scenes) - 1


def _links_of(posed: Posed, plan: tuple[Ints, Floats]) -> Ints:
    """As the source numbers them."""
    way, units, network = posed.case.moved(*plan)[1], posed.case.units, posed.source
    edge = way if units is None else units.link_of(way)
    return network.edge_links[edge]
