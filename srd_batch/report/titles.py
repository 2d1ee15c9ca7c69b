"""What the report calls an edge."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa

from srd_batch.inputs.roles import direction_role
from srd_batch.networks.labels import NAMING
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.networks.read import Solvable
from srd_batch.report.landmarks import Landmarks
from srd_batch.wording import counted
from srd_workers.core.arrays import Ints

_LONGEST = 60
_NO_NAMES = ("true", "false", "yes", "no")


def item_titles(posed: Posed, positions: list[int]) -> dict[int, dict[str, str]]:
    """For edges or units."""
    case, source, item = posed.case, posed.source, np.array(positions, np.int64)
    if posed.names.units is None:
        return _edge_titles(source, positions)
    titles = [*map(_short, posed.names.units.take(item).cast(pa.string()).to_pylist())]
    if posed.unit_nodes is not None and source.network is not None:
        titles = node_titles(source.network, posed.unit_nodes[item])
    about = zip(positions, titles, case.sizes[item].tolist(), strict=True)
    return {
        at: {"title": name, "ends": counted(size, "edge"), "labels": ""} for at, name, size in about
    }


def _edge_titles(tree: Solvable, positions: list[int]) -> dict[int, dict[str, str]]:
    """Position → `title`, such as "Mikonkatu (A to B)", `ends` and all `labels`."""
    edge = np.array(positions, np.int64)
    names = {key: values.to_pylist() for key, values in tree.names.columns(edge).items()}
    labels = {key: values.to_pylist() for key, values in tree.names.label_columns(edge).items()}
    telling, titles = _by_telling(labels), {}
    words = telling_words(tree.names.labels, edge)
    places = _places(tree, positions, words, labels[telling[0]]) if telling else {}
    for row, (position, word) in enumerate(zip(positions, words, strict=True)):
        name = names["edge"][row]
        # Beside a street's name, where the link leads is enough if no crossing tells.
        name = _short(name.removeprefix(f"{names['parent'][row]}→") if word else name)
        name = places.get(position, name)
        carried = [f"{_short(k)}: {_short(labels[k][row])}" for k in telling[:6] if labels[k][row]]
        titles[position] = {
            "title": f"{_short(word)} ({name})" if word else name,
            "ends": f"{_short(names['parent'][row])} → {_short(names['child'][row])}",
            "labels": "; ".join(carried),
        }
    return titles


def _places(
    tree: Solvable, positions: list[int], words: list[str], streets: list[str]
) -> dict[int, str]:
    """For edges that go by a street's name: where on it they lie, if that tells them apart."""
    label = _by_telling(tree.names.labels)[0]
    on_streets = {at: x for at, x, y in zip(positions, words, streets, strict=True) if x and x == y}
    if not on_streets or not re.search(NAMING, label.lower()):
        return {}
    landmarks = Landmarks(tree, label)
    places = {position: landmarks.of(position) for position in on_streets}
    times = Counter((on_streets[at], place) for at, place in places.items())
    return {at: x for at, x in places.items() if x and times[on_streets[at], x] == 1}


def node_titles(network: Network, node: Ints) -> list[str]:
    pairs = zip(telling_words(network.node_labels, node), network.node_names(node), strict=True)
    return [f"{_short(word)} ({_short(name)})" if word else _short(name) for word, name in pairs]


def telling_words(labels: Mapping[str, pa.Array], rows: Ints) -> list[str]:
    """For each row, its label that is likeliest to be a name, or nothing."""
    keys = [key for key in _by_telling(labels) if not direction_role(key)]
    columns = [labels[key].take(pa.array(rows, pa.int64())).to_pylist() for key in keys]
    cells = zip(*columns, strict=True) if columns else [()] * len(rows)
    return [next(filter(_is_word, words), "") for words in cells]


def _by_telling(labels: Iterable[str]) -> list[str]:
    return sorted(labels, key=lambda key: not re.search(NAMING, key.lower()))


def _is_word(text: str) -> bool:
    return bool(re.search(r"[^\W\d_eE]", text)) and text.lower() not in _NO_NAMES


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
