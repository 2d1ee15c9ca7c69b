"""Ship a study, and the files that it names, to a cluster."""

import json
import re
import shutil
import tempfile
from pathlib import Path, PurePosixPath

from srd_batch.engine.jobs import UPLOAD_BYTES, Jobs, check_id, too_large
from srd_batch.errors import InputError
from srd_batch.inputs.paths import companions, folder_at, is_remote, open_file
from srd_batch.study.model import Study
from srd_batch.study.sources import TreeFile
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
    shipped = study.resolved()
    copies: dict[Path, str] = {}
    total = 0
    for name, source in study.trees.items():
        if not isinstance(source, TreeFile):
            continue
        files = {"path": source.path, "nodes": source.nodes}
        local = {key: path for key, path in files.items() if path and not is_remote(path)}
        if not any(path and is_remote(path) for path in files.values()):
            study.posed(name)
        for key, given in local.items():
            if (path := Path(folder_at(given).address).expanduser().absolute()) not in copies:
                copies[path] = f"tree-{len(copies)}-{re.sub(r'[^A-Za-z0-9.]+', '-', path.name)}"
                beside = {copies[path][:-4] + end: x for end, x in companions(str(path)).items()}
                for copy, original in {copies[path]: str(path), **beside}.items():
                    with open_file(original) as file:
                        total += file.size()
                    if total > _MOST_BYTES:
                        raise too_large()
                    shutil.copyfile(original, folder / copy)
            shipped["trees"][name][key] = copies[path]
    (folder / "study.json").write_text(json.dumps(shipped))
