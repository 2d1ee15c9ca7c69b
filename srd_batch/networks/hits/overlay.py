"""A network's links, laid over a polygon or a raster in that one's own coordinate system.

The links move, and not the flood: a polygon's sides are straight only in its own system, and it may
reach far past where the network's system holds.
"""

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.coordinates import as_pairs, as_points, known_system, place_in_words
from srd_batch.inputs.faults import Faults, how_to_set
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.hits.whole import Whole
from srd_batch.networks.network import Network
from srd_batch.networks.places.matching import in_system_of
from srd_batch.wording import counted, quoted
from srd_workers.core.arrays import Ints

_STEP, _STEP_IN_DEGREES = 500.0, 0.005
"""A straight piece of this length bends by a centimetre or less in another system."""


class Overlay:
    """For one layer or raster after another."""

    def __init__(self, network: Network, whole: Whole | None = None) -> None:
        self._network, self._whole = network, whole
        self._in_system = dict[str | None, np.ndarray]()

    def lines(self, origin: str, crs: str | None, at: np.ndarray) -> tuple[np.ndarray, Ints]:
        """Shapes, and the link of each. `at` are the corners of what they are laid over."""
        import shapely

        crs = self._placed(origin, crs, at).crs
        if crs not in self._in_system:
            self._in_system[crs] = self._moved(origin, crs)
        shapes, link = self._in_system[crs], np.arange(len(self._network))
        if coordinates.in_degrees(crs):  # the same place is also 360° further east and west
            west, _, east, _ = shapely.bounds(shapes).T
            for turn in (-360, 360):
                own = np.flatnonzero(
                    (east + turn >= at.real.min()) & (west + turn <= at.real.max())
                )
                turned = shapely.transform(shapes[own], lambda xy: xy + np.array([turn, 0]))  # noqa: B023
                shapes, link = np.append(shapes, turned), np.append(link, own)
        return shapes, link

    def refuse_elsewhere(self, origin: str, crs: str | None, at: np.ndarray) -> None:
        """For something that meets no link."""
        places, moved = self._network.locations, self._placed(origin, crs, at).at
        assert places is not None and moved is not None
        if self._whole and not places.is_around(moved).any():
            places = self._whole.locations or places
        if not places.is_around(moved).any():
            example = place_in_words(places.at[np.isfinite(places.at)][0])
            unknown = "" if places.crs else f" Name its system with {how_to_set('crs', 'CODE')}."
            raise InputError(
                f"{origin}: it lies nowhere near the links. Is the coordinate system right? The "
                f"network has points such as {example}.{unknown}"
            )

    def _placed(self, origin: str, crs: str | None, at: np.ndarray) -> NodeTable:
        if (places := self._network.locations) is None:
            raise InputError(
                f"{origin}: it goes by place, but the links have no coordinates. Give --nodes a "
                "table with x and y, or use a file with geometry."
            )
        some = at[:: len(at) // 10_000 + 1]
        return in_system_of(
            places, NodeTable(Use.OWN, Faults(origin, str), None, some, known_system(crs))
        )

    def _moved(self, origin: str, crs: str | None) -> np.ndarray:
        import shapely

        network = self._network
        shapes, own = (
            network.shapes(np.arange(len(network))),
            network.locations and network.locations.crs,
        )
        can_move = network.graph.full_weight != network.graph.weight
        if len(undrawn := np.flatnonzero(shapely.is_missing(shapes) & can_move)):
            example = quoted(network.link_names.columns(undrawn[:1])["edge"][0])
            raise InputError(
                f"{origin}: there is no telling whether it hits {counted(len(undrawn), 'link')} "
                f"with no coordinates, such as {example}. Give those their coordinates, or spare "
                "them with --raisable."
            )
        if not (own and crs):
            return shapes
        shapes = _unwrapped(shapes, own)
        if coordinates.system(own).equals(coordinates.system(crs), ignore_axis_order=True):
            return shapes
        step = _STEP_IN_DEGREES if coordinates.in_degrees(own) else _STEP
        is_long = shapely.length(shapes) > step
        shapes[is_long] = shapely.segmentize(shapes[is_long], step)
        xy, link = shapely.get_coordinates(shapes, return_index=True)
        at = coordinates.transformed(as_points(xy), own, crs)
        shapes[link[~np.isfinite(at)]] = None  # that system has no such place
        shapes = shapely.set_coordinates(shapes, as_pairs(at[~shapely.is_missing(shapes)[link]]))
        return _unwrapped(shapes, crs)


def _unwrapped(shapes: np.ndarray, crs: str) -> np.ndarray:
    """A link over the date line goes on past 180°, and not round the globe."""
    import shapely

    west, _, east, _ = shapely.bounds(shapes).T
    if coordinates.in_degrees(crs) and (wraps := east - west > 180).any():
        shapes[wraps] = shapely.transform(shapes[wraps], lambda xy: xy + [360, 0] * (xy < 0))
    return shapes
