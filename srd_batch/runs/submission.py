"""Ship a study, and the files that it names, to a cluster."""

import json
import re
import shutil
import tempfile
from pathlib import Path, PurePosixPath

from srd_batch.engine.jobs import UPLOAD_BYTES, Jobs, check_id, too_large
from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import means_all_trips
from srd_batch.inputs.arguments.source_options import FILE_KEYS
from srd_batch.inputs.files.paths import companions, folder_at, is_remote, open_file, split_layer
from srd_batch.study.model import Study
from srd_batch.study.sources import TreeFile, is_layer
from srd_workers.folders import S3Folder

_MOST_BYTES = 10 * UPLOAD_BYTES
"""Larger files are refused without trying how small they pack."""


def submit(
    study: Study, address: str, out: str, update: bool = False, job_id: str | None = None
) -> tuple[Jobs, str]:
    """Start `study` as a Ray job. Returns the cluster and the job's id."""
    check_id(job_id)
    lasting = _lasting_address(out)
    with tempfile.TemporaryDirectory(prefix="srd-job-") as temporary:
        _pack(study, Path(temporary))
        jobs = Jobs(address)
        arguments = ["run", "study.json", "--address", "auto", "--out", lasting]
        arguments += ["--update"] * update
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
    for name, source in study.trees.items():
        if not isinstance(source, TreeFile):
            continue
        keys = shipped["trees"][name]
        places = {x: keys[x] for x in ("root", "destinations") if x in keys}
        places = {key: [x] if isinstance(x, str) else x for key, x in places.items()}
        layers = [x for names in places.values() for x in names if is_layer(x)]
        files = [x for x in FILE_KEYS if x not in places and isinstance(keys.get(x), str)]
        files = [x for x in files if not (x == "trips" and means_all_trips(keys[x]))]
        if not any(map(is_remote, [*(keys[key] for key in files), *layers])):
            study.posed(name)
        keys |= {key: copies.of(keys[key]) for key in files}
        for key, names in places.items():
            if any(x in layers for x in names):
                keys[key] = [copies.of(x) if x in layers else x for x in names]
    (folder / "study.json").write_text(json.dumps(shipped))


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
            name = f"tree-{len(self._names)}-{re.sub(r'[^A-Za-z0-9.]+', '-', path.name)}"
            self._names[path] = name
            self._copy(str(path), name)
            for ending, companion in companions(str(path)).items():
                self._copy(companion, name[:-4] + ending)
        return self._names[path] + (f"#{layer}" if layer else "")

    def _copy(self, original: str, name: str) -> None:
        with open_file(original) as file:
            self._bytes += file.size()
        if self._bytes > _MOST_BYTES:
            raise too_large()
        shutil.copyfile(original, self._folder / name)
