"""A network as the page draws it: flat, in true proportion, and small enough to send."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells import coordinates
from srd_batch.networks.locations import Locations
from srd_batch.networks.network import Network
from srd_batch.networks.titles import node_titles, telling_words
from srd_workers.core.arrays import Floats, Ints

_GRID = 100_000
"""The longer side of the map has so many steps."""
_LINKS = 50_000
_POINTS = 160_000
_DESTINATIONS = 1500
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
        self.step = float(max(width, height) or 1) / _GRID
        start = np.array([complex(np.nanmin(x), np.nanmin(y) + height / 2)])
        north = coordinates.distances(start, start - 1j * self.step, places.crs)
        self.metres_per_step = float(north[0]) if places.crs else None

    def __call__(self, x: Floats, y: Floats) -> Floats:
        east = (self._unwrapped(x) - self._origin[0]) * self._x_scale
        return np.rint(np.stack([east, y - self._origin[1]], axis=1) / self.step)

    def _unwrapped(self, x: Floats) -> Floats:
        return x % 360 if self._wraps else x  # across the 180th meridian


def draw(network: Network, wanted: Ints) -> tuple[dict[str, Any], Ints, Projection]:
    """The drawing of a network that has coordinates, the links in it, and its projection.

    If there is no room for all the links, the `wanted` ones come first.
    """
    import shapely

    places = network.locations
    assert places is not None
    link = _drawn_links(network, wanted)
    lines = network.shapes(link)
    link, lines = link[~shapely.is_missing(lines)], lines[~shapely.is_missing(lines)]
    project = Projection(places, shapely.bounds(lines).reshape(-1, 2))
    tolerance = project.step
    while (
        shapely.get_num_coordinates(simple := shapely.simplify(lines, tolerance))
    ).sum() > _POINTS:
        if (tolerance := 2 * tolerance) > _GRID * project.step:
            break
    parts, row = shapely.get_parts(simple, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.diff(project(xy[:, 0], xy[:, 1]).astype(np.int64), axis=0, prepend=0)

    node, ends = np.unique([end[link] for end in network.ends], return_inverse=True)
    told = telling_words(network.labels, network.shown_labels, link, network.edge_names)
    words = pa.array(told, pa.string()).dictionary_encode()
    drawing = {
        "steps": steps.ravel().tolist(),
        "sizes": np.bincount(part, minlength=len(parts)).tolist(),
        "linkOfPart": np.diff(row, prepend=0).tolist(),
        "ends": ends.reshape(2, -1).tolist(),
        "word": words.indices.to_pylist(),
        "words": _fitted(words.dictionary.to_pylist()),
        "nodes": _fitted(network.node_names(node)),
        "metres": project.metres_per_step,
        "links": len(network),
    }
    return drawing, link, project


def network_map(
    network: Network, marked: Iterable[int], scenes: list[dict[str, Any]]
) -> dict[str, Any]:
    """The `drawing`, which trees on the same network can share, and this one's own `map`.

    `marked` are edges that must be drawn. So must the `detours`, the routes `left` and the `losers`
    of each plan or event among the `scenes`; the links that a `basis` has, has `gained` or has
    `lost`; and its `links`, which need not be edges.
    """
    losers = np.unique([x[0] for scene in scenes for x in scene.get("losers", [])]).astype(np.int64)
    places = {"places": dict(zip(losers.tolist(), node_titles(network, losers), strict=True))}
    if network.locations is None:
        return places
    edges, hit = (
        _gathered(scenes, ("detours", "left", "basis", "gained", "lost"), marked),
        _gathered(scenes, ("links",)),
    )
    graph, (drawing, link, project) = (
        network.graph,
        draw(network, np.union1d(network.edge_links[edges], hit)),
    )
    served = np.flatnonzero(network.is_destination)
    served = served[np.argsort(-graph.demand[served], kind="stable")]
    alike = len(served) > _DESTINATIONS and len(np.unique(graph.demand[served])) == 1
    shown = served[:: -(-len(served) // _DESTINATIONS)] if alike else served[:_DESTINATIONS]
    own = {
        "drawn": _places_in(link, edges, network.edge_links[edges]),
        "drawnLinks": _places_in(link, hit, hit),
        "roots": node_marks(network, graph.roots[:_DESTINATIONS], project),
        "destinations": node_marks(network, np.union1d(shown, losers), project),
    }
    return places | {"drawing": drawing, "map": own}


def _gathered(
    scenes: list[dict[str, Any]], keys: tuple[str, ...], more: Iterable[int] = ()
) -> Ints:
    lists = (scene.get(key, []) for scene in scenes for key in keys)
    return np.unique([*chain(more, *lists)]).astype(np.int64)


def _places_in(drawn: Ints, key: Ints, link: Ints) -> dict[int, int]:
    """For each key whose link is drawn: that link's place in the drawing."""
    is_drawn = np.isin(link, drawn)
    return dict(
        zip(key[is_drawn].tolist(), drawn.searchsorted(link[is_drawn]).tolist(), strict=True)
    )


def node_marks(network: Network, node: Ints, project: Projection) -> list[dict[str, Any]]:
    """The `node` number, `x`, `y`, `name` and `demand` of those nodes that have a place."""
    assert network.locations is not None
    node = node[np.isfinite(network.locations.x[node])]
    points = project(network.locations.x[node], network.locations.y[node]).astype(np.int64).tolist()
    titles = node_titles(network, node)
    return [
        {"node": number, "x": x, "y": y, "name": title, "demand": network.graph.demand[number]}
        for number, (x, y), title in zip(node.tolist(), points, titles, strict=True)
    ]


def _drawn_links(network: Network, marked: Ints) -> Ints:
    """All of them or, of a very large network, those that carry the most."""
    if len(network) <= _LINKS:
        return np.arange(len(network))
    load = network.traffic.copy()
    load[marked] = np.inf
    return np.sort(np.argsort(-load, kind="stable")[: max(_LINKS, len(marked))])


def _fitted(texts: list[str]) -> list[str]:
    for longest in (240, 60, 40, 24, 16, 10, 6, 3, 1):
        short = [text if len(text) <= longest else f"{text[: longest - 1]}…" for text in texts]
        joined = "".join(short)
        if len(joined.encode()) + 5 * sum(map(joined.count, '<"\\')) <= _TEXT_BYTES:
            break
    return short
