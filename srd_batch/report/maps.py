"""A network as the page draws it: flat, in true proportion, and small enough to send."""

import math
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells import coordinates
from srd_batch.networks.locations import Locations
from srd_batch.networks.network import Network
from srd_batch.networks.titles import telling_words
from srd_batch.report.views import GRID, Drawing, Layer, Mark
from srd_batch.text.plain import PlainWords
from srd_batch.wording import shortened
from srd_workers.core.arrays import Floats, Ints

_LINKS = 50_000
_POINTS = 160_000
_PLACES = 1500
_TEXT_BYTES = 900_000
"""For the names of links, and again for those of nodes."""


class Projection:
    """Degrees are scaled as at the middle latitude, which is true for a city or a region."""

    def __init__(self, places: Locations, corners: Floats) -> None:
        x, y = np.append(places.x, corners[:, 0]), np.append(places.y, corners[:, 1])
        self._wraps = coordinates.in_degrees(places.crs) and np.nanmax(x) - np.nanmin(x) > 180
        x = self._unwrapped(x)
        self._origin, self._x_scale = (np.nanmin(x), np.nanmin(y)), places.x_scale
        width, height = (np.nanmax(x) - np.nanmin(x)) * self._x_scale, np.nanmax(y) - np.nanmin(y)
        self.step = float(max(width, height) or 1) / GRID
        start = np.array([complex(np.nanmin(x), np.nanmin(y) + height / 2)])
        north = coordinates.distances(start, start - 1j * self.step, places.crs)
        self.scale = float(north[0]) if places.crs else None
        self.box = 0, 0, math.ceil(width / self.step), math.ceil(height / self.step)

    def __call__(self, x: Floats, y: Floats) -> Floats:
        east = (self._unwrapped(x) - self._origin[0]) * self._x_scale
        return np.rint(np.stack([east, y - self._origin[1]], axis=1) / self.step)

    def _unwrapped(self, x: Floats) -> Floats:
        return x % 360 if self._wraps else x  # across the 180th meridian


def draw(network: Network, wanted: Ints) -> tuple[Drawing, Projection]:
    """It must have coordinates. If there is no room for all links, the `wanted` come first."""
    import shapely

    places = network.locations
    assert places is not None
    link = _drawn_links(network, wanted)
    lines = network.shapes(link)
    link, lines = link[~shapely.is_missing(lines)], lines[~shapely.is_missing(lines)]
    project = Projection(places, shapely.bounds(lines).reshape(-1, 2))
    tolerance = project.step
    while shapely.get_num_coordinates(simple := shapely.simplify(lines, tolerance)).sum() > _POINTS:
        if (tolerance := 2 * tolerance) > GRID * project.step:
            break
    parts, row = shapely.get_parts(simple, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    note = f"{len(link):,} of the {len(network):,} links are drawn." * (len(link) < len(network))
    drawing = lines_of(network, link, row, part, project(xy[:, 0], xy[:, 1]))
    return drawing._replace(box=project.box, scale=project.scale, note=note), project


def lines_of(network: Network, link: Ints, row: Ints, part: Ints, points: Floats) -> Drawing:
    """Each point is of a `part`, and each part of a `row` of the links."""
    node, ends = np.unique([end[link] for end in network.ends], return_inverse=True)
    told = telling_words(network.labels, network.shown_labels, link, network.edge_names)
    words = pa.array(told, pa.string()).dictionary_encode()
    return Drawing(
        link_steps=np.diff(link, prepend=0),
        row_steps=np.diff(row, prepend=0),
        sizes=np.bincount(part, minlength=len(row)),
        steps=np.diff(points, axis=0, prepend=0).astype(np.int64).ravel(),
        word=words.indices.to_numpy(),
        words=_fitted(words.dictionary.to_pylist()),
        ends=ends.reshape(2, -1),
        nodes=_fitted(network.node_names(node)),
    )


def with_places(drawing: Drawing, plain: PlainWords, project: Projection, wanted: Ints) -> Drawing:
    """With its roots, its chief destinations, and the `wanted` nodes."""
    network, words = plain.subject.network, plain.words
    graph, served = network.graph, np.flatnonzero(network.is_destination)
    served = served[np.argsort(-graph.demand[served], kind="stable")]
    alike = len(served) > _PLACES and len(np.unique(graph.demand[served])) == 1
    shown = served[:: -(-len(served) // _PLACES)] if alike else served[:_PLACES]

    def marks(node: Ints, tip: Callable[[str, float], str]) -> list[Mark]:
        assert network.locations is not None
        node = node[np.isfinite(network.locations.x[node])]
        points = project(network.locations.x[node], network.locations.y[node]).astype(np.int64)
        tips = map(tip, plain.subject.titles.of_nodes(node), graph.demand[node].tolist())
        return [*map(Mark, *points.T.tolist(), tips, node.tolist())]

    places = marks(np.union1d(shown, wanted), words.at_place)
    roots = marks(graph.roots[:_PLACES], lambda name, _: f"Root {name}")
    some = f" {len(places):,} of the {len(served):,} {words.place}s are marked."
    layers = Layer("place", words.place.title(), marks=places), Layer("root", "Root", marks=roots)
    note = drawing.note + some * (len(shown) < len(served))
    return drawing._replace(layers=layers, note=note.strip())


def _drawn_links(network: Network, marked: Ints) -> Ints:
    """All of them or, of a very large network, those that carry the most."""
    if len(network) <= _LINKS:
        return np.arange(len(network))
    load = network.traffic.copy()
    load[marked] = np.inf
    return np.sort(np.argsort(-load, kind="stable")[: max(_LINKS, len(marked))])


def _fitted(texts: list[str]) -> list[str]:
    for longest in (240, 60, 40, 24, 16, 10, 6, 3, 1):
        short = [shortened(text, longest) for text in texts]
        joined = "".join(short)
        if len(joined.encode()) + 5 * sum(map(joined.count, '<"\\')) <= _TEXT_BYTES:
            break
    return short
