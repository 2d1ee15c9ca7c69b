"""Join the few rows that each turn of searches yields into one growing part per table."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.parquet as pq

from srd_batch.inputs.files.buffers import file_of
from srd_batch.planner.workload import part_path
from srd_batch.runs.salvage import encoded
from srd_batch.store.parts import FULL_BYTES
from srd_workers.core.keys import key_of
from srd_workers.recipe import FOOTER_KEY, Recipe
from srd_workers.tasks.task import Part

SMALL_BYTES = 2**18
"""A larger part is stored as it is."""
_FULL_ROWS = 2**18
"""Of all the pieces together. Each has a few kB of footer, so `FULL_BYTES` is 1,000 pieces."""


@dataclass
class _Growing:
    path: str
    pieces: list[Part] = field(default_factory=list)
    read: list[tuple[pa.Table, Recipe]] = field(default_factory=list)
    stored: int = 0
    """How many of the pieces the folder has."""
    part: Part | None = None


class Gathering:
    """A growing part keeps one name, so each version replaces the last.

    Its rows are not known when it is named, so the name is random, and no other part can have it.
    """

    def __init__(self) -> None:
        self._tables: dict[str, _Growing] = {}
        self._bytes = self._rows = 0

    def add(self, piece: Part) -> None:
        if (table := piece.path.partition("/")[0]) not in self._tables:
            self._tables[table] = _Growing(part_path(table, secrets.token_hex(16)))
        self._tables[table].pieces.append(piece)
        self._bytes, self._rows = self._bytes + piece.size, self._rows + piece.rows

    @property
    def is_full(self) -> bool:
        return self._bytes >= FULL_BYTES or self._rows >= _FULL_ROWS

    @property
    def parts(self) -> list[Part]:
        """As they were last stored."""
        return [growing.part for growing in self._tables.values() if growing.part]

    def store_with(self, write: Callable[[Part], None]) -> None:
        """Write each part that has grown."""
        for growing in self._tables.values():
            if (count := len(growing.pieces)) > growing.stored:
                part = self._joined(growing) if count > 1 else growing.pieces[0]
                write(part := part._replace(path=growing.path))
                growing.part, growing.stored = part, count

    def _joined(self, growing: _Growing) -> Part:
        growing.read += map(_read, growing.pieces[len(growing.read) :])
        recipes = [recipe for _, recipe in growing.read]
        # The first unproved piece is the same in each table, so the parts still find each other.
        attempt = next(filter(None, (recipe.attempt for recipe in recipes)), "")
        recipe = replace(
            recipes[0],
            blocks=tuple(block for x in recipes for block in x.blocks),
            hashes={tree: hashed for x in recipes for tree, hashed in x.hashes.items()},
            noise=next((x.noise for x in recipes if x.noise != key_of(None)), key_of(None)),
            unproved=tuple(block for x in recipes for block in x.unproved),
            attempt=attempt,
            left_out=tuple(block for x in recipes for block in x.left_out),
        )
        rows = pa.concat_tables(rows for rows, _ in growing.read).combine_chunks()
        return encoded(growing.path, iter([rows]), recipe)


def _read(piece: Part) -> tuple[pa.Table, Recipe]:
    assert piece.data is not None
    file = pq.ParquetFile(file_of(piece.data.data))
    recipe = Recipe.from_json(file.metadata.metadata[FOOTER_KEY.encode()])
    return file.read(use_threads=False).replace_schema_metadata(), recipe
