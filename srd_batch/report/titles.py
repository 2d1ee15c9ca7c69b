"""What the report calls an edge."""

import re

import numpy as np

from srd_batch.networks.tree import Tree

_LONGEST = 60


def edge_titles(tree: Tree, positions: list[int]) -> dict[int, dict[str, str]]:
    """Position → `title`, such as "Mikonkatu (142054929)", `ends` and all `labels`."""
    edge = np.array(positions, np.int64)
    names = {key: values.to_pylist() for key, values in tree.names.columns(edge).items()}
    labels = {key: values.to_pylist() for key, values in tree.names.label_columns(edge).items()}
    telling = sorted(labels, key=lambda key: not re.search("street|road|name|label", key.lower()))
    titles = {}
    for row, position in enumerate(positions):
        words = (labels[key][row] for key in telling)
        word = next((word for word in words if re.search(r"[^\W\d_eE]", word)), None)
        name = _short(names["edge"][row])
        carried = [f"{_short(k)}: {_short(labels[k][row])}" for k in telling[:6] if labels[k][row]]
        titles[position] = {
            "title": f"{_short(word)} ({name})" if word else name,
            "ends": f"{_short(names['parent'][row])} → {_short(names['child'][row])}",
            "labels": "; ".join(carried),
        }
    return titles


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
