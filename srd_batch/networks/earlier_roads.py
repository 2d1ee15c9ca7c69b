"""Roads as they were found before release 0.2.0. The rows of its folders are about these."""

import re
from collections.abc import Iterable

from srd_batch.networks.junctions import neighbours
from srd_batch.networks.roads import RoadRule


def _street_label(labels: Iterable[str]) -> str | None:
    naming = (x for x in labels if re.search("street|road|name|label", x.lower()))
    others = "type|class|kind|id$|code|width|length|speed"
    return next((x for x in naming if not re.search(others, x.lower())), None)


EARLIER_ROADS = RoadRule(lambda graph, *_: neighbours(graph) != 2, _street_label)
"""It ran one road through a root, and through both ends of a crescent."""
