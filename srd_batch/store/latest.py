"""`latest`, in a scheduled job's output root: a link on a disk, and a small text file in S3."""

from srd_batch.errors import InputError
from srd_workers.folders import Folder, LocalFolder, S3Folder

LATEST = "latest"


def point_latest(root: Folder, name: str) -> None:
    if not isinstance(root, LocalFolder):
        root.write(LATEST, name.encode())
        return
    link, fresh = root.path / LATEST, root.path / f".{LATEST}-new"
    if link.exists() and not link.is_symlink():
        raise InputError(f"{link} is not a link, so it is left as it is. Move it elsewhere.")
    fresh.unlink(missing_ok=True)
    fresh.symlink_to(name, target_is_directory=True)
    fresh.replace(link)


def follow_latest(folder: Folder) -> Folder:
    """The folder that `…/latest` names in S3, or else `folder` itself."""
    if not (isinstance(folder, S3Folder) and folder.prefix.endswith(f"/{LATEST}")):
        return folder
    root = folder.parent
    return root.child(root.read(LATEST).decode()) if root.files().get(LATEST) else folder
