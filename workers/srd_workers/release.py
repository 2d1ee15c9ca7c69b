"""Which code this is. Two commits may have one version number, and give different rows."""

import hashlib
from pathlib import Path

from srd_workers import __version__


def release_of(*packages: Path) -> str:
    """The version and a hash of these packages' source, as in `0.2.0+1f0c3a9be47d`."""
    digest = hashlib.sha256()
    for package in packages:
        files = {path.relative_to(package).as_posix(): path for path in package.rglob("[!.]*.py")}
        for name in sorted(name for name in files if "/." not in f"/{name}"):
            source = files[name].read_bytes().replace(b"\r\n", b"\n")  # as git on Windows has it
            digest.update(f"{name} {len(source)}\n".encode() + source)
    return f"{__version__}+{digest.hexdigest()[:12]}"


WORKER_PACKAGE = Path(__file__).parent
WORKER_RELEASE = release_of(WORKER_PACKAGE)
"""Taken as the code is imported, so a worker that outlives an upgrade is known for an old one."""


def check_release(of_driver: str) -> None:
    if of_driver != WORKER_RELEASE:
        raise RuntimeError(
            f"the driver has srd-batch {of_driver}, but this worker has {WORKER_RELEASE}"
        )
