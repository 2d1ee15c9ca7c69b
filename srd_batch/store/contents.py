"""Which files in a folder are ours. No other file is ever deleted."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress

from srd_batch.errors import InputError
from srd_batch.store import manifest
from srd_batch.store.lock import LOCK_FILE
from srd_batch.wording import quoted, some_of
from srd_workers.folders import UNFINISHED_PREFIX, Folder, LocalFolder
from srd_workers.tables import TABLES

NEXT, PREVIOUS = ".next", ".previous"
"""Folders like the output's own: an update's new parts, and those that the last one set aside."""
DAMAGED_MANIFEST = ".manifest-damaged"
SEARCHES, SCANS = ".searches", ".scans"
REPORT_FILE = "report.html"
REPORT_MARK = '<meta name="generator" content="srd-batch">'

_UNFINISHED = re.compile(re.escape(UNFINISHED_PREFIX) + "[0-9a-f]{16}")
_SIDE_FILES = (manifest.COPY, DAMAGED_MANIFEST, SEARCHES, SCANS, LOCK_FILE)
"""What a run may leave beside its manifest and its tables."""
_HARMLESS = (*_SIDE_FILES, PREVIOUS, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found")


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
    if manifest.FILE in entries or stored_parts(folder):
        foreign = [x for x in strays(folder) if x.count("/") == 1 and x.endswith(".parquet")]
        remedy = "Readers would take them for results. Move them elsewhere."
    else:
        foreign = [n for n in entries if n not in _HARMLESS and not _UNFINISHED.fullmatch(n)]
        remedy = "Choose a new or empty folder with --out."
    if foreign:
        listed = some_of([quoted(name) for name in sorted(foreign)])
        raise InputError(f"{folder} holds files that are not a study's output: {listed}. {remedy}")


def strays(folder: Folder) -> list[str]:
    """The Parquet files in the tables that are not parts, such as a sync tool's copies."""
    tables = sorted(TABLES.keys() & folder.files())
    found = (path for table in tables for path in _parquet_files(folder, table))
    return [path for path in found if not manifest.PART_PATH.fullmatch(path)]


def _parquet_files(folder: Folder, within: str) -> Iterator[str]:
    """Those that `*.parquet` matches, or that a reader of the whole folder would take."""
    for name, size in folder.files(within).items():
        is_open = not name.startswith((".", "_"))
        if size is None and is_open:
            yield from _parquet_files(folder, f"{within}/{name}")
        elif name.endswith(".parquet") or (is_open and ".parquet" in name.lower()):
            yield f"{within}/{name}"


def stored_parts(folder: Folder) -> dict[str, int]:
    """Path → size, for each file that is named as a part."""
    return {
        f"{table}/{name}": size
        for table in TABLES.keys() & folder.files()
        for name, size in folder.files(table).items()
        if size is not None and manifest.PART_PATH.fullmatch(f"{table}/{name}")
    }


def state_of(folder: Folder) -> object:
    """It differs once a run has written to the folder."""
    entries = folder.files()
    places = [folder, *(folder.child(x) for x in (NEXT, PREVIOUS) if x in entries)]
    described = folder.read(manifest.FILE) if manifest.FILE in entries else b""
    return hashlib.sha256(described).digest(), [*map(stored_parts, places)]


def holds_all(folder: Folder, recorded: manifest.Manifest | None) -> bool:
    """Whether it has the complete run that is `recorded`, going by the parts' sizes."""
    if recorded is None or not recorded.complete or recorded.miscount:
        return False
    return stored_parts(folder) == {path: part.bytes for path, part in recorded.parts.items()}


def delete_parts(folder: Folder) -> None:
    for path in stored_parts(folder):
        folder.delete(path)
    tidy(folder)


def tidy(folder: Folder) -> None:
    """Delete empty tables, and what an interrupted write has left."""
    for name, size in folder.files().items():
        if name in TABLES and size is None:
            # A table on another disk has its own unfinished files.
            for inner in filter(_UNFINISHED.fullmatch, folder.files(name)):
                folder.delete(f"{name}/{inner}")
            folder.delete(name)
        elif _UNFINISHED.fullmatch(name):
            folder.delete(name)


def has_report(folder: Folder) -> bool:
    """Whether the folder holds a report that we wrote."""
    with suppress(FileNotFoundError), folder.open(REPORT_FILE) as file:
        return REPORT_MARK.encode() in file.read(1024)
    return False


def remove_output(folder: Folder) -> None:
    """Delete a study's output, and the folder too unless someone has put other files there."""
    with suppress(manifest.DamagedManifestError):
        if (recorded := manifest.load_manifest(folder)) is not None:
            recorded.model_copy(update={"complete": False, "switching": False}).save(folder)
    if has_report(folder):
        folder.delete(REPORT_FILE)
    for each in (folder.child(NEXT), folder.child(PREVIOUS), folder):
        delete_parts(each)
        for name in (manifest.FILE, *_SIDE_FILES, ""):
            each.delete(name)
