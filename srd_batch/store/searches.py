"""`.searches`: the shared searches of series whose rows are not written yet.

It only saves time. What is damaged, or of another study or `METHOD_REVISION`, is not used.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from srd_batch.store.checked_files import read_checked, write_checked
from srd_batch.store.contents import SEARCHES
from srd_workers.blocks import Block, SeriesName
from srd_workers.core.model.answers import Answer
from srd_workers.core.search.steps import Searches
from srd_workers.folders import Folder


class KeptSearches:
    def __init__(self, folder: Folder, basis: Callable[[str], str]) -> None:
        """`basis` gives, for a tree's name, all else that the answer of a search depends on."""
        self._folder, self._basis = folder, basis
        self._kept: dict[SeriesName, Searches] = {
            SeriesName(*name): {(kind, goal): _answer(x) for kind, goal, x in searches}
            for name, earlier, searches in json.loads(read_checked(folder, SEARCHES) or "[]")
            if earlier == basis(name[0])
        }
        self._has_changed = SEARCHES in folder.files()

    def __len__(self) -> int:
        return sum(map(len, self._kept.values()))

    def needed_by(self, blocks: Sequence[Block]) -> dict[SeriesName, Searches]:
        return {
            name: dict(searches)
            for name, searches in self._kept.items()
            for block in blocks
            if name.tree == block.tree and name.sample in block.samples
            if any(name.norm == x.norm and name.limit in x.limits for x in block.sweeps)
        }

    def update(self, found: Mapping[SeriesName, Searches]) -> None:
        """A series with none has had its rows written."""
        for name, searches in found.items():
            self._has_changed |= bool(searches) or name in self._kept
            if searches:
                self._kept.setdefault(name, {}).update(searches)
            else:
                self._kept.pop(name, None)

    def clear(self) -> None:
        self.update({name: {} for name in self._kept})

    def save(self) -> None:
        if self._has_changed and self._kept:
            listed = [
                [name, self._basis(name.tree), [[*key, _plain(x)] for key, x in searches.items()]]
                for name, searches in self._kept.items()
            ]
            write_checked(self._folder, SEARCHES, json.dumps(listed).encode())
        elif self._has_changed:
            self._folder.delete(SEARCHES)
        self._has_changed = False


def _plain(answer: Answer | None) -> list[Any] | None:
    return answer and [answer.item.tolist(), answer.new_weight.tolist(), *answer[2:]]


def _answer(plain: list[Any] | None) -> Answer | None:
    if plain is None:
        return None
    return Answer(np.array(plain[0], np.int64), np.array(plain[1], np.float64), *plain[2:])
