"""Which files in a folder are ours. No other file is ever deleted."""

import re
from collections.abc import Container
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet as pq

from srd_batch.errors import InputError
from srd_batch.store import manifest
from srd_batch.store.lock import LOCK_FILE
from srd_batch.store.manifest import Manifest, PartRecord
from srd_batch.wording import quoted, some_of
from srd_workers.folders import UNFINISHED_PREFIX, Folder, LocalFolder
from srd_workers.schemas import SCHEMAS

REPORT_FILE = "report.html"
REPORT_MARK = '<meta name="generator" content="srd-batch">'

_PART = re.compile(r"part-[0-9a-f]{24}\.parquet")
_UNFINISHED = re.compile(re.escape(UNFINISHED_PREFIX) + "[0-9a-f]{16}")
_HARMLESS = (LOCK_FILE, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found")


def check_ours(folder: Folder) -> None:
    """Refuse a folder that holds something else, or whose tables hold foreign Parquet files."""
    if isinstance(folder, LocalFolder):
        if blocking := [p for p in (folder.path, *folder.path.parents) if p.is_file()]:
            raise InputError(f"{blocking[0]} is a file. Choose a folder for the output.")
        if {"runtime_resources", "working_dir_files"} <= set(folder.path.parts):
            raise InputError(
                f"{folder} lies in the job's temporary folder, which Ray deletes. "
                "Give --out an s3:// address or an absolute path that lasts."
            )
    entries = folder.files()
    if manifest.FILE in entries:
        foreign = [
            f"{table}/{name}"
            for table in SCHEMAS.keys() & entries
            for name in folder.files(table)
            if name.endswith(".parquet") and not _PART.fullmatch(name)
        ]
        remedy = "Readers would take them for results. Move them elsewhere."
    else:
        foreign = [n for n in entries if n not in _HARMLESS and not _UNFINISHED.fullmatch(n)]
        remedy = "Choose a new or empty folder with --out."
    if foreign:
        listed = some_of([quoted(name) for name in sorted(foreign)])
        raise InputError(f"{folder} holds files that are not a study's output: {listed}. {remedy}")


def stored_parts(folder: Folder) -> dict[str, int]:
    """Path → size, for each file that is named as a part."""
    return {
        f"{table}/{name}": size
        for table in SCHEMAS
        for name, size in folder.files(table).items()
        if size is not None and _PART.fullmatch(name)
    }


def damaged_parts(folder: Folder, recorded: Manifest) -> list[str]:
    """The recorded parts that are missing or have another size."""
    sizes = stored_parts(folder)
    return [path for path, part in recorded.parts.items() if sizes.get(path) != part.bytes]


def whole_parts(folder: Folder, recorded: Manifest) -> dict[str, PartRecord]:
    """The parts that can be trusted, with those that were stored but not yet recorded."""
    whole = {}
    for path, size in stored_parts(folder).items():
        if path not in recorded.parts:
            with suppress(pa.ArrowException, OSError), folder.open(path) as file:
                whole[path] = _inspect(pq.ParquetFile(file), size)
        elif recorded.parts[path].bytes == size:
            whole[path] = recorded.parts[path]
    return whole


def _inspect(part: pq.ParquetFile, size: int) -> PartRecord:
    has_status = "status" in part.schema_arrow.names
    counts = part.read(["status"])[0].value_counts().to_pylist() if has_status else []
    statuses = {count["values"]: count["counts"] for count in counts}
    return PartRecord(rows=part.metadata.num_rows, bytes=size, statuses=statuses)


def tidy(folder: Folder, kept: Container[str]) -> None:
    """Delete our parts other than `kept`, and what an interrupted run or older report left."""
    for path in stored_parts(folder):
        if path not in kept:
            folder.delete(path)
    for name, size in folder.files().items():
        emptied = name in SCHEMAS and size is None
        if emptied or _UNFINISHED.fullmatch(name) or (name == REPORT_FILE and has_report(folder)):
            folder.delete(name)


def has_report(folder: Folder) -> bool:
    """Whether the folder holds a report that we wrote."""
    with suppress(FileNotFoundError), folder.open(REPORT_FILE) as file:
        return REPORT_MARK.encode() in file.read(1024)
    return False


def remove_output(folder: Folder) -> None:
    """Delete a study's output, and the folder too unless someone has put other files there."""
    if (recorded := manifest.load_manifest(folder)) is not None:
        recorded.model_copy(update={"complete": False}).save(folder)
        tidy(folder, ())
    for name in (manifest.FILE, LOCK_FILE, ""):
        folder.delete(name)
