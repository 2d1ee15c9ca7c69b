"""Ship a study, and the tree files that it names, to a cluster."""

import json
import re
import shutil
import tempfile
from pathlib import Path, PurePosixPath

from srd_batch.engine.jobs import Jobs
from srd_batch.errors import InputError
from srd_batch.inputs.paths import folder_at, is_remote
from srd_batch.study.model import Study
from srd_batch.study.sources import TreeFile
from srd_batch.wording import size
from srd_workers.folders import S3Folder

_MOST_BYTES = 500 * 10**6
"""Ray refuses a larger upload."""


def submit(
    study: Study, address: str, out: str, update: bool = False, job_id: str | None = None
) -> tuple[Jobs, str]:
    """Start `study` as a Ray job. Returns the cluster and the job's id."""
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
    """Write the study with its local trees beside it, each checked first."""
    shipped = study.resolved()
    copies: dict[Path, str] = {}
    total = 0
    for name, source in study.trees.items():
        if not isinstance(source, TreeFile) or is_remote(source.path):
            continue
        source.load()
        if (path := Path(source.path).resolve()) not in copies:
            if (total := total + path.stat().st_size) > _MOST_BYTES:
                raise InputError(
                    f"The tree files come to more than the {size(_MOST_BYTES)} that Ray ships. "
                    "Put them in S3, and name them by their s3:// addresses."
                )
            copies[path] = f"tree-{len(copies)}-{re.sub(r'[^A-Za-z0-9.]+', '-', path.name)}"
            shutil.copyfile(path, folder / copies[path])
        shipped["trees"][name]["path"] = copies[path]
    (folder / "study.json").write_text(json.dumps(shipped))
