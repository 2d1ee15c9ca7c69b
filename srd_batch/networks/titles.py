"""What edges, units and nodes are called for people: by their streets, where there are any."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.networks.labels import naming_labels, place_labels, street_label
from srd_batch.networks.landmarks import Landmarks
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.networks.roads import street_and_ends
from srd_batch.wording import counted
from srd_workers.core.arrays import Ints

_LONGEST = 60
_LONGEST_ID = 24
"""A longer one, such as a pair of coordinates, tells a reader less than a running number."""
_NO_NAMES = ("true", "false", "yes", "no")


class Title(NamedTuple):
    title: str
    """Such as "High Street (between Mill Lane and Quay Street)", or else the item's own name."""
    street: str
    """The word that the title starts with, if it has one."""
    ends: str
    labels: str = ""


def item_titles(posed: Posed, positions: list[int]) -> dict[int, Title]:
    """For edges or units. No two of these get the same title, unless their names are the same."""
    if posed.names.units is None:
        return _edge_titles(posed.source, positions)
    case, source, item = posed.case, posed.source, np.array(positions, np.int64)
    names = posed.names.units.take(item).cast(pa.string()).to_pylist()
    titles, streets = [*map(_short, names)], [""] * len(names)
    assert case.units is not None
    ways = [case.units.members(one)[1] for one in item[:, None]]
    if posed.unit_nodes is not None and not source.is_plain:
        titles = node_titles(source, posed.unit_nodes[item])
    if case.question.upgrade == "roads":
        named = [*map(street_and_ends, names)]
        named = [(street * _is_a_street(source, street), ends) for street, ends in named]
        titles, streets = _on_streets(source, named, ways), [_short(x) for x, _ in named]
    sizes = (
        counted(size, "edge" if source.is_plain else "link") for size in case.sizes[item].tolist()
    )
    chosen = (_chosen_of_all(source, case.units.link_of(own)) for own in ways)
    return dict(zip(positions, map(Title, titles, streets, sizes, chosen), strict=True))


def _is_a_street(source: Network, name: str) -> bool:
    """A stored road may be named after a column that is no longer taken for the street."""
    labels = source.labels
    label = street_label(labels)
    return label is not None and pc.index(labels[label], name).as_py() >= 0


def _chosen_of_all(source: Network, edge: Ints) -> str:
    """The labels that the user has chosen, with each value that some of these edges have."""
    labels = source.names.labels
    values = {key: labels[key].take(edge).unique() for key in source.shown_labels if key in labels}
    return _in_words({key: ", ".join(filter(None, x.to_pylist())) for key, x in values.items()})


def _in_words(labels: Mapping[str, str]) -> str:
    return "; ".join(f"{_short(key)}: {_short(text)}" for key, text in labels.items() if text)


def _edge_titles(source: Network, positions: list[int]) -> dict[int, Title]:
    edge = np.array(positions, np.int64)
    names = {key: values.to_pylist() for key, values in source.names.columns(edge).items()}
    labels = source.names.labels
    streets = _first_words([labels[key] for key in naming_labels(labels)], edge)
    carried = _carried(labels, [*naming_labels(labels), *source.shown_labels], edge)
    if source.routes:  # on fixed routes, an edge goes by its child
        ends = zip(names["edge"], names["parent"], names["child"], strict=True)
        names["edge"] = [f"{a}→{b}" if name == b else name for name, a, b in ends]
    # Beside a street's name, where the link leads is enough.
    named = [
        (street, name.removeprefix(f"{parent}→") if street else name)
        for street, name, parent in zip(streets, names["edge"], names["parent"], strict=True)
    ]
    titles, found = _on_streets(source, named, list(edge[:, None])), {}
    for row, position in enumerate(positions):
        span = f"{_short(names['parent'][row])} → {_short(names['child'][row])}"
        found[position] = Title(titles[row], _short(streets[row]), span, carried[row])
    return found


def _on_streets(source: Network, named: list[tuple[str, str]], edges: list[Ints]) -> list[str]:
    """Each item has a street or nothing, a name, and edges. The name is used where it is needed."""
    places = [""] * len(named)
    if (label := street_label(source.names.labels)) and any(street for street, _ in named):
        landmarks = Landmarks(source, label)
        places = [
            street and landmarks.of(own) for (street, _), own in zip(named, edges, strict=True)
        ]
    times = Counter((street, place) for (street, _), place in zip(named, places, strict=True))
    titles, seen = [], Counter[tuple[str, str]]()
    for (street, name), place in zip(named, places, strict=True):
        seen[street, place] += 1
        if not place:
            titles.append(f"{_short(street)} ({_short(name)})" if street else _short(name))
        elif times[street, place] == 1:
            titles.append(f"{_short(street)} ({place})")
        else:
            own = name if len(name) <= _LONGEST_ID else f"#{seen[street, place]}"
            titles.append(f"{_short(street)} ({place}, {own})")
    return titles


def in_a_sentence(title: str, noun: str) -> str:
    """A bare id is told for what it is."""
    is_bare = not _is_word(title) or (" " not in title and not title.istitle())
    return f"{noun} {title}" if is_bare else title


def node_titles(network: Network, node: Ints) -> list[str]:
    words = telling_words(network.node_labels, network.shown_labels, node)
    pairs = zip(words, network.node_names(node), strict=True)
    return [f"{word} ({_short(name)})" if word else _short(name) for word, name in pairs]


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
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
