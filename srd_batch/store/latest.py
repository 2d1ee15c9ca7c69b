"""`latest`, in a scheduled job's output root: a link, or else a small text file."""

import re
from pathlib import PurePath

from srd_batch.errors import InputError
from srd_workers.folders import Folder, LocalFolder, S3Folder

LATEST = "latest"


def point_latest(root: Folder, name: str) -> None:
    if not isinstance(root, LocalFolder):
        root.write(LATEST, name.encode())
        return
    link, fresh = root.path / LATEST, root.path / f".{LATEST}-new"
    if link.exists() and not link.is_symlink() and _named_in(root) is None:
        raise InputError(f"{link} is not a link, so it is left as it is. Move it elsewhere.")
    fresh.unlink(missing_ok=True)
    try:
        fresh.symlink_to(name, target_is_directory=True)
    except OSError:  # Windows allows links only to some users, and some disks have none
        fresh.write_text(name)
    fresh.replace(link)


def _named_in(root: Folder) -> str | None:
    """The firing that a text file `latest` names."""
    if 0 < (root.files().get(LATEST) or 0) < 100:
        text = root.read(LATEST).decode(errors="replace")
        return text if re.fullmatch(r"[\dTZ-]+", text) else None
    return None


def follow_latest(folder: Folder) -> Folder:
    """The folder that `…/latest` names if that is a text file, or else `folder` itself."""
    path = folder.prefix if isinstance(folder, S3Folder) else folder.address
    name = _named_in(folder.parent) if PurePath(path).name == LATEST else None
    return folder if name is None else folder.parent.child(name)
