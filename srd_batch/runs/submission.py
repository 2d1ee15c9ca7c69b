"""Ship a study, and the files that it names, to a cluster."""

import json
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from srd_batch.engine.jobs import UPLOAD_BYTES, Jobs, check_id, too_large
from srd_batch.errors import InputError
from srd_batch.inputs.arguments.source_options import FILE_KEYS
from srd_batch.inputs.arguments.table_options import with_paths
from srd_batch.inputs.files.companions import companions
from srd_batch.inputs.files.paths import folder_at, is_remote, open_file, split_layer
from srd_batch.study.checked_trees import CheckedTrees
from srd_batch.study.locating import is_layer
from srd_batch.study.model import Study
from srd_batch.study.vary import as_in_a_source
from srd_workers.folders import S3Folder

_MOST_BYTES = 10 * UPLOAD_BYTES
"""Larger files are refused without trying how small they pack."""


def submit(
    study: Study,
    address: str,
    out: str,
    update: bool = False,
    job_id: str | None = None,
    start_from: str | None = None,
) -> tuple[Jobs, str]:
    """Start `study` as a Ray job. Returns the cluster and the job's id."""
    check_id(job_id)
    lasting = _lasting_address(out)
    with tempfile.TemporaryDirectory(prefix="srd-job-") as temporary:
        _pack(study, Path(temporary))
        jobs = Jobs(address)
        arguments = ["run", "study.json", "--address", "auto", "--out", lasting]
        arguments += ["--update"] * update
        arguments += ["--start-from", _lasting_address(start_from)] if start_from else []
        return jobs, jobs.submit(
            Path(temporary), arguments, {"study": study.name, "out": out}, job_id
        )


def _lasting_address(out: str) -> str:
    folder = folder_at(out)
    if isinstance(folder, S3Folder):
        return folder.portable_address()
    if not PurePosixPath(folder.address).is_absolute():
        raise InputError(
            f"--out {out} would lie in the job's temporary folder, which Ray deletes. "
            "Give an s3:// address, or an absolute path on the cluster's head node."
        )
    return folder.address


def _pack(study: Study, folder: Path) -> None:
    """Write the study with its local files beside it, each source checked first."""
    shipped, copies = study.resolved(), _Copies(folder)
    paths = list[str]()
    _with_study_files(study.resolved(), paths.append)
    if not any(map(is_remote, paths)):
        CheckedTrees(study)
    _with_study_files(shipped, copies.of)
    (folder / "study.json").write_text(json.dumps(shipped))


def _with_study_files(study: dict[str, Any], change: Callable[[str], object]) -> None:
    """Change each file that its sources and its `vary` name, in place."""
    for keys in study["trees"].values():
        keys |= _with_files(keys, change)
    for key, values in study.get("vary", {}).items():
        for name, value in values.items():
            values[name] = as_in_a_source(key, value, lambda keys: keys | _with_files(keys, change))


def _with_files(keys: Mapping[str, Any], change: Callable[[str], object]) -> dict[str, Any]:
    """Those of a source's keys that may name files, with each file changed."""

    def if_layer(name: str) -> object:
        return change(name) if is_layer(name) else name

    return {
        key: with_paths(key, keys[key], if_layer if key in ("root", "destinations") else change)
        for key in FILE_KEYS
        if key in keys
    }


class _Copies:
    def __init__(self, folder: Path) -> None:
        self._folder, self._bytes = folder, 0
        self._names: dict[Path, str] = {}

    def of(self, given: str) -> str:
        """What the job calls this file, which is copied unless it is remote."""
        if is_remote(given):
            return given
        file, layer = split_layer(given)
        if (path := Path(folder_at(file).address).expanduser().absolute()) not in self._names:
            # Each has a folder, since the name of a file may name an event, or find another file.
            (own := self._folder / f"tree-{len(self._names)}").mkdir()
            self._names[path] = f"{own.name}/{path.name}"
            for name, original in {path.name: str(path), **companions(str(path))}.items():
                self._copy(original, f"{own.name}/{name}")
        return self._names[path] + (f"#{layer}" if layer else "")

    def _copy(self, original: str, name: str) -> None:
        with open_file(original) as file:
            self._bytes += file.size()
        if self._bytes > _MOST_BYTES:
            raise too_large()
        shutil.copyfile(original, self._folder / name)
