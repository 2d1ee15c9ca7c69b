"""What edges, units and nodes are called for people: by their streets, where there are any."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.networks.labels import naming_labels, place_labels, street_label
from srd_batch.networks.landmarks import Landmarks
from srd_batch.networks.network import Network
from srd_batch.networks.pool import MEMBER
from srd_batch.networks.posed import Posed
from srd_batch.networks.roads import street_and_ends
from srd_batch.wording import shortened
from srd_workers.core.arrays import Ints

_LONGEST = 60
_LONGEST_ID = 24
"""A longer one, such as a pair of coordinates, tells a reader less than a running number."""
_LONGEST_NUMBER = 5
"""Of a node. People may know a zone by so short a one."""
_NO_NAMES = ("true", "false", "yes", "no")


class Title(NamedTuple):
    title: str
    """Such as "High Street (between Mill Lane and Quay Street)", or else the item's own name."""
    street: str = ""
    """The word that the title starts with, if it has one."""
    labels: str = ""
    """The columns that the user has chosen to show."""


class _Parts(NamedTuple):
    street: str
    place: str
    """Where along the street it lies, if that can be told."""
    name: str
    labels: str
    network: str
    """In a pool, the one that it belongs to."""

    @property
    def block(self) -> tuple[str, ...]:
        return self.network, self.street, self.place


class Titles:
    """A road has the same title wherever it is named. So has an edge, unless it stands beside
    another of the same block."""

    def __init__(self, posed: Posed) -> None:
        self._posed, self._source = posed, posed.source
        self._parts: dict[int, _Parts] = {}
        self._nodes: dict[int, str] = {}

    def of(self, item: Ints) -> list[Title]:
        """For edges or units. No two get the same title, unless their names are the same."""
        own = self._parts_of(items := item.tolist())
        if self._posed.case.question.upgrade == "roads":
            return [self._of_road(*pair) for pair in zip(items, own, strict=True)]
        times, seen = Counter(x.block for x in own), Counter[tuple[str, ...]]()
        titles = []
        for parts in own:
            seen[block := parts.block] += 1
            mark = parts.name if len(parts.name) <= _LONGEST_ID else f"#{seen[block]}"
            titles.append(_title(parts, mark * (times[block] > 1)))
        return titles

    def of_names(self, units: list[str]) -> list[Title]:
        return self.of(np.array([*map(self._unit_names.index, units)]))

    def of_nodes(self, node: Ints) -> list[str]:
        """By the file's own names, and by their street corners. A long id tells less than those."""
        source = self._source
        if new := [x for x in node.tolist() if x not in self._nodes]:
            words = telling_words(source.node_labels, source.shown_labels, np.array(new))
            for at, word, name in zip(new, words, source.node_names(np.array(new)), strict=True):
                corner = self._landmarks.corner(at) if self._landmarks else ""
                is_known = _is_word(name) or len(name) <= _LONGEST_NUMBER or not corner
                parts = word, _short(name) * is_known, corner * (not _is_word(name))
                first, *more = [part for part in parts if part] or [name]
                self._nodes[at] = f"{first} ({', '.join(more)})" if more else first
        return [self._nodes[x] for x in node.tolist()]

    @cached_property
    def _landmarks(self) -> Landmarks | None:
        label = street_label(self._source.labels)
        return Landmarks(self._source, label) if label else None

    def _of_road(self, road: int, parts: _Parts) -> Title:
        if not parts.street:
            return _title(parts, "")
        on_street = self._roads_by_street[parts.street]
        blocks = zip(on_street, self._parts_of(on_street), strict=True)
        alike = [x for x, other in blocks if other.block == parts.block]
        return _title(parts, f"#{alike.index(road) + 1}" * (len(alike) > 1))

    @cached_property
    def _unit_names(self) -> list[str]:
        assert self._posed.names.units is not None
        return list(self._posed.names.units.cast(pa.string()).to_pylist())

    @cached_property
    def _roads_by_street(self) -> dict[str, list[int]]:
        """A stored road may be named after a column that is no longer taken for the street."""
        label, roads = street_label(self._source.labels), defaultdict(list)
        streets = {*self._source.labels[label].unique().to_pylist()} if label else set()
        for road, name in enumerate(self._unit_names):
            if (street := street_and_ends(name)[0]) in streets:
                roads[street].append(road)
        return roads

    def _parts_of(self, items: list[int]) -> list[_Parts]:
        if new := [x for x in items if x not in self._parts]:
            find = self._of_edges if self._posed.case.units is None else self._of_units
            self._parts |= zip(new, find(np.array(new)), strict=True)
        return [self._parts[x] for x in items]

    def _of_edges(self, edge: Ints) -> Iterator[_Parts]:
        source, labels = self._source, self._source.names.labels
        names = {key: values.to_pylist() for key, values in source.names.columns(edge).items()}
        streets = _first_words([labels[key] for key in naming_labels(labels)], edge)
        for row, chosen in enumerate(_carried(labels, source.shown_labels, edge)):
            name, parent, child = (names[key][row] for key in ("edge", "parent", "child"))
            if source.routes and name == child:  # on fixed routes, an edge goes by its child
                name = f"{parent}→{child}"
            if street := streets[row]:  # beside that, where the link leads is enough
                name = name.removeprefix(f"{parent}→")
            yield self._placed(street, edge[row : row + 1], name, chosen)

    def _of_units(self, item: Ints) -> Iterator[_Parts]:
        posed, units = self._posed, self._posed.case.units
        assert units is not None
        names = [self._unit_names[x] for x in item]
        if posed.unit_nodes is not None and not self._source.is_plain:
            names = self.of_nodes(posed.unit_nodes[item])
        for one, name in zip(item[:, None], names, strict=True):
            edges, street = units.link_of(units.members(one)[1]), ""
            if posed.case.question.upgrade == "roads":
                street, name = street_and_ends(name)
                street *= street in self._roads_by_street
            yield self._placed(street, edges, name, _chosen_of_all(self._source, edges))

    def _placed(self, street: str, edges: Ints, name: str, labels: str) -> _Parts:
        place, network = self._landmarks.of(edges) if street and self._landmarks else "", ""
        if self._source.is_pool and len(edges):
            network = self._source.names.labels[MEMBER][int(edges[0])].as_py()
        return _Parts(street, place, name, labels, network)


def _title(parts: _Parts, mark: str) -> Title:
    """`mark` tells it from others in the same place."""
    street, place, name, labels, network = parts
    lead = f"{_short(network)}: " * bool(network)
    if not street:
        return Title(lead * (not name.startswith(lead)) + _short(name), "", labels)
    if place:
        within = f"{place}, {mark}" if mark else place
    else:
        within = name if len(name) <= _LONGEST_ID else mark
    street = lead + _short(street)
    return Title(street + f" ({within})" * bool(within), street, labels)


def _chosen_of_all(source: Network, edge: Ints) -> str:
    """The labels that the user has chosen, with each value that some of these edges have."""
    labels = source.names.labels
    values = {key: labels[key].take(edge).unique() for key in source.shown_labels if key in labels}
    return _in_words({key: ", ".join(filter(None, x.to_pylist())) for key, x in values.items()})


def _in_words(labels: Mapping[str, str]) -> str:
    return "; ".join(f"{_short(key)}: {_short(text)}" for key, text in labels.items() if text)


def in_a_sentence(title: str, noun: str) -> str:
    """A bare id is told for what it is."""
    is_bare = not _is_word(title) or (" " not in title and not title.istitle())
    return f"{noun} {title}" if is_bare else title


def telling_words(
    labels: Mapping[str, pa.Array], chosen: Iterable[str], rows: Ints, ids: pa.Array | None = None
) -> list[str]:
    """All that a page says of each row: its name, and the labels that the user has `chosen`."""
    columns = [labels[key] for key in place_labels(labels)] + ([] if ids is None else [ids])
    names = map(_short, _first_words(columns, rows))
    return [
        "; ".join(filter(None, x)) for x in zip(names, _carried(labels, chosen, rows), strict=True)
    ]


def _first_words(columns: list[pa.Array], rows: Ints) -> list[str]:
    """For each row, the first of its cells that is a word, or nothing."""
    return [next(filter(_is_word, cells), "") for cells in _cells(columns, rows)]


def _carried(labels: Mapping[str, pa.Array], wanted: Iterable[str], rows: Ints) -> list[str]:
    keys = [key for key in dict.fromkeys(wanted) if key in labels]
    cells = _cells([labels[key] for key in keys], rows)
    return [_in_words(dict(zip(keys, row, strict=True))) for row in cells]


def _cells(columns: list[pa.Array], rows: Ints) -> Iterable[tuple[str, ...]]:
    lists = [column.take(pa.array(rows, pa.int64())).to_pylist() for column in columns]
    return zip(*lists, strict=True) if lists else [()] * len(rows)


def _is_word(text: str) -> bool:
    return bool(re.search(r"[^\W\d_eE]", text)) and text.lower() not in _NO_NAMES


def _short(text: str) -> str:
    return shortened(text, _LONGEST)
