"""The parts that a folder has, wherever they lie, and whether they can be trusted."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from srd_batch.store.contents import NEXT, PREVIOUS, stored_parts
from srd_batch.store.manifest import DamagedManifestError, Manifest, PartRecord, load_manifest
from srd_workers.folders import Folder, S3Folder
from srd_workers.recipe import FOOTER_KEY, Contents, Recipe
from srd_workers.tables import SERIES_TABLES

T = TypeVar("T")
R = TypeVar("R")

FULL_BYTES = 2**23
"""Parts that are gathered from small pieces stop growing at about this size, all together."""

UNREADABLE = (pa.ArrowException, OSError, ValueError, KeyError, TypeError, IndexError)
"""What reading a damaged part may raise."""


@dataclass(frozen=True, eq=False)
class Stored:
    place: str
    """Nothing for the tables themselves, or else `NEXT` or `PREVIOUS`."""
    path: str
    record: PartRecord

    @property
    def table(self) -> str:
        return self.path.partition("/")[0]

    @property
    def may_grow(self) -> bool:
        """For one that is not in the manifest: whether it is small enough to be a growing part."""
        return self.record.bytes < 2 * FULL_BYTES

    @property
    def file(self) -> str:
        return f"{self.place}/{self.path}".lstrip("/")


def each(folder: Folder, action: Callable[[T], R], items: Collection[T]) -> dict[T, R]:
    """Each item with its result. Side by side, since the time goes on waiting and hashing."""
    with ThreadPoolExecutor(8 if isinstance(folder, S3Folder) else 2) as threads:
        return dict(zip(items, threads.map(action, items), strict=True))


def checksum(folder: Folder, file: str) -> str:
    digest = hashlib.sha256()
    with folder.open(file) as opened:
        while chunk := opened.read_buffer(2**23):
            digest.update(chunk)
    return digest.hexdigest()


def is_intact(folder: Folder, file: str, record: PartRecord) -> bool:
    """A part of format 1 has no checksum, and passes."""
    with suppress(FileNotFoundError):
        return record.sha256 is None or checksum(folder, file) == record.sha256
    return False


def is_sound(folder: Folder, file: str, record: PartRecord) -> bool:
    """The same, but a part with no checksum must at least read through."""
    return is_intact(folder, file, record) if record.sha256 else inspect(folder, file) is not None


def count_statuses(rows: pa.Table | pa.RecordBatch) -> Counter[str]:
    counts = rows["status"].value_counts().to_pylist() if "status" in rows.schema.names else []
    return Counter({count["values"]: count["counts"] for count in counts})


def inspect(folder: Folder, file: str) -> PartRecord | None:
    """The record of a part that has none. None if it does not decode, or fails its pages' CRCs."""
    try:
        with folder.open(file) as opened:
            size, statuses = opened.size(), Counter[str]()
            part = pq.ParquetFile(opened, page_checksum_verification=True)
            for batch in part.iter_batches(2**17):
                statuses += count_statuses(batch)
    except UNREADABLE as error:
        if isinstance(error, OSError) and "AWS Error" in str(error):
            raise  # the server failed, which says nothing of the part
        return None
    rows = part.metadata.num_rows
    record = PartRecord(rows=rows, bytes=size, statuses=statuses, sha256=checksum(folder, file))
    if recipe := read_recipe(folder, Stored("", file, record)):
        record.curves_left_out = recipe.curves_left_out or None
    return record


def read_recipe(folder: Folder, part: Stored) -> Recipe | None:
    with suppress(*UNREADABLE), folder.open(part.file) as file:
        return Recipe.from_json(
            part.record.recipe or pq.read_metadata(file).metadata[FOOTER_KEY.encode()]
        )
    return None


def read_held(folder: Folder, part: Stored) -> Recipe | Contents | None:
    """What a part of any table says of itself."""
    if part.table in SERIES_TABLES and (recipe := read_recipe(folder, part)):
        return recipe
    with suppress(*UNREADABLE), folder.open(part.file) as file:
        return Contents.from_json(pq.read_metadata(file).metadata[Contents.footer_key.encode()])
    return None


def manifests(folder: Folder, recorded: Manifest | None) -> dict[str, Manifest]:
    """By place."""
    found = {"": recorded} if recorded else {}
    for place in sorted({NEXT, PREVIOUS} & folder.files().keys()):
        with suppress(DamagedManifestError):
            if manifest := load_manifest(folder.child(place)):
                found[place] = manifest
    return found


def all_parts(folder: Folder, by_place: dict[str, Manifest]) -> tuple[list[Stored], list[str]]:
    """Those of the right size, the tables' own first; and the files of those that are damaged."""
    places = ["", *sorted({NEXT, PREVIOUS} & folder.files().keys())]
    sizes = [
        (place, path, size)
        for place in places
        for path, size in sorted(stored_parts(folder.child(place) if place else folder).items())
    ]

    def stored(entry: tuple[str, str, int]) -> Stored | str:
        place, path, size = entry
        own = by_place[place].parts.get(path) if place in by_place else None
        # An update that was cut short may have moved the part away from its manifest.
        known = [own] if own else [x.parts[path] for x in by_place.values() if path in x.parts]
        file = f"{place}/{path}".lstrip("/")
        record = next((record for record in known if record.bytes == size), None)
        if not own and not (record and is_intact(folder, file, record)):
            record = inspect(folder, file)
        return Stored(place, path, record) if record else file

    found = each(folder, stored, sizes).values()
    return [x for x in found if isinstance(x, Stored)], [x for x in found if isinstance(x, str)]


def readable(folder: Folder, manifest: Manifest) -> tuple[dict[str, Stored], dict[str, str]]:
    """The manifest's parts that are whole, and what is wrong with each of the others.

    An incomplete run may have stored parts since it last saved its manifest. Those count too.
    """
    places = ["", NEXT, PREVIOUS] if manifest.switching else [""]
    sizes = {place: stored_parts(folder.child(place) if place else folder) for place in places}
    unfinished = not (manifest.complete or manifest.switching)

    def find(path: str) -> Stored | str | None:
        if (record := manifest.parts.get(path)) is None:
            return Stored("", path, found) if (found := inspect(folder, path)) else None
        for part in (Stored(place, path, record) for place in places):
            if sizes[part.place].get(path) == record.bytes and is_intact(folder, part.file, record):
                return part
        if path not in sizes[""]:
            return "missing"
        return "cut short" if sizes[""][path] < record.bytes else "damaged"

    found = each(folder, find, sorted({*manifest.parts, *(sizes[""] if unfinished else ())}))
    whole = {path: part for path, part in found.items() if isinstance(part, Stored)}
    return whole, {path: fault for path, fault in found.items() if isinstance(fault, str)}
