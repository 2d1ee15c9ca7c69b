"""Events as the page draws them: each beside the worst case of its size."""

from dataclasses import dataclass, field

import numpy as np

from srd_batch.networks.posed import Posed
from srd_batch.report.consequences import Consequences
from srd_batch.report.event_findings import beside_worst, event_findings, of_one
from srd_batch.report.findings import Facts
from srd_batch.results.allowance import Allowance
from srd_batch.results.events import stored_evaluation
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.worst_cases import WorstCases
from srd_workers.core.arrays import Floats, Ints

_MOST_EVENTS, _LEAST_EVENTS = 200, 3
_ROUTED_LINKS = 20_000_000
"""Origins × links, over all the events that the page follows through the network."""
_DRAWN_LINKS = 60_000
"""Over all of them, too."""
_WITH_DETOURS = 20
_SEARCH_SECONDS = 15.0


@dataclass
class EventView:
    facts: Facts | None = None
    scenes: list[Facts] = field(default_factory=list)
    """One for each map: its `links`, and what `Consequences` says of them."""

    @classmethod
    def of(cls, inputs: StoredInputs, tree: str) -> "EventView":
        if (found := stored_evaluation(inputs, tree)) is None:
            return cls()
        posed, words = found.posed, inputs.database.words_for(tree)
        case, network, events = posed.case, posed.source.network, posed.case.events
        assert events is not None
        by_links = Consequences(Posed(posed.source, case.by_links), network) if network else None
        by_items = Consequences(posed, network) if network else None
        worst_cases, view = WorstCases(inputs, tree, Allowance(_SEARCH_SECONDS)), cls()
        count = np.clip(
            _ROUTED_LINKS // (by_links.effort if by_links else 1), _LEAST_EVENTS, _MOST_EVENTS
        )
        items: list[Facts] = []
        scene_of: dict[bytes, int] = {}

        def scene(links: Ints, consequences: Consequences | None, plan: tuple[Ints, Floats]) -> int:
            follows = len(view.scenes) < 2 * _WITH_DETOURS
            effects = consequences.on_places(*plan, with_detours=follows) if consequences else {}
            view.scenes.append({"links": links[:_DRAWN_LINKS].tolist()} | effects)
            return len(view.scenes) - 1

        for event, row in zip(found.event.tolist(), found.table[:count].to_pylist(), strict=False):
            if sum(len(x["links"]) for x in view.scenes) > _DRAWN_LINKS:
                break
            hits = events.hits_of(range(event, event + 1))
            plan = events.link[hits], events.new_weights(case.graph, hits)
            own = scene(found.events.links_of(event), by_links, plan)
            items.append(row | {"says": of_one(row, words), "scene": own})
            if worst := worst_cases.beside(event):
                if (key := worst.item.tobytes()) not in scene_of:
                    plan = worst.item, case.items.full_weight[worst.item]
                    scene_of[key] = scene(_links_of(posed, plan), by_items, plan)
                about = {"size": worst.size, "gain": worst.gain, "proved": worst.is_proved}
                says = beside_worst(row["gain"], worst, words)
                items[-1]["worst"] = about | {"says": says, "scene": scene_of[key]}
        findings = event_findings(inputs, tree, found, worst_cases)
        view.facts = {
            "findings": findings,
            "items": items,
            "count": len(found.table),
            "scenes": view.scenes,
        }
        return view


def _links_of(posed: Posed, plan: tuple[Ints, Floats]) -> Ints:
    """As the source numbers them."""
    way, units, network = posed.case.moved(*plan)[1], posed.case.units, posed.source.network
    edge = way if units is None else units.link_of(way)
    return edge if network is None else network.edge_links[edge]
