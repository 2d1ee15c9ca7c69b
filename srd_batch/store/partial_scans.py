"""`.scans`: the sums so far of scans that are cut into slices, and whose rows are not written yet.

It only saves time. A scan goes by a name that says all that it depends on.
"""

import io

import numpy as np

from srd_batch.store.checked_files import read_checked, write_checked
from srd_batch.store.contents import SCANS
from srd_workers.core.arrays import Floats
from srd_workers.folders import Folder


class PartialScans:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._has_changed = folder, False
        self._sums: dict[str, tuple[int, Floats]] = {}
        """How many slices each has, and their sum."""
        self._early: dict[tuple[str, int], Floats] = {}
        """Slices that wait for an earlier one. A kill loses these."""
        if data := read_checked(folder, SCANS):
            for key, total in np.load(io.BytesIO(data)).items():
                name, count = key.split()
                self._sums[name] = int(count), total

    def slices_done(self, name: str) -> int:
        return self._sums[name][0] if name in self._sums else 0

    def total(self, name: str) -> Floats:
        return self._sums[name][1]

    def add(self, name: str, place: int, summand: Floats) -> None:
        """Slices are added up in their order, whatever the order in which they come."""
        self._early[name, place] = summand
        while (key := (name, self.slices_done(name))) in self._early:
            summand, self._has_changed = self._early.pop(key), True
            self._sums[name] = key[1] + 1, self.total(name) + summand if key[1] else summand

    def drop(self, name: str) -> None:
        self._has_changed |= self._sums.pop(name, None) is not None

    def clear(self) -> None:
        self._sums, self._has_changed = {}, True

    def save(self) -> None:
        if self._has_changed and self._sums:
            arrays = {f"{name} {count}": total for name, (count, total) in self._sums.items()}
            np.savez(data := io.BytesIO(), **arrays)  # type: ignore[arg-type]
            write_checked(self._folder, SCANS, data.getvalue())
        elif self._has_changed and SCANS in self._folder.files():
            self._folder.delete(SCANS)
        self._has_changed = False
