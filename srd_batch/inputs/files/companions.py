"""The files that belong to another, and lie beside it; and all of them under plain names."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from srd_batch.inputs import limits
from srd_batch.inputs.files.paths import file_name, folder_at, is_remote, open_file

OF_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg")
_BY_ENDING = {
    "shp": [f"{{stem}}{ending}" for ending in OF_SHAPEFILE],
    "dbf": ["{stem}.cpg"],
    # While a program has the database open, what it has saved lies in the log.
    "gpkg|sqlite|db": ["{name}-wal", "{name}-journal"],
    "tiff?": ["{name}.aux.xml", "{name}.msk", "{stem}.tfw"],
}
_OF_GMNS = ("config.csv", "geometry.csv", "use_group.csv")


def companions(path: str) -> dict[str, str]:
    """The name that each needs beside the file → its path."""
    name = file_name(path)
    stem, _, ending = name.rpartition(".")
    forms = next((x for key, x in _BY_ENDING.items() if re.fullmatch(key, ending.lower())), [])
    if ending.lower() == "csv" and _is_gmns(path):
        forms = [*_OF_GMNS, *["node.csv"] * (stem.lower() == "link")]
    if not forms:
        return {}
    folder = folder_at(path).parent
    present = {other.lower(): other for other in folder.files()}
    wanted = [form.format(name=name, stem=stem) for form in forms]
    found = {x: folder.child(present[x.lower()]).address for x in wanted if x.lower() in present}
    if not is_remote(path) and (target := Path(path).expanduser()).is_symlink():
        logs = {f"{name}{x}": f"{target.resolve()}{x}" for x in ("-wal", "-journal")}
        found |= {own: log for own, log in logs.items() if Path(log).is_file()}
    return found


def _is_gmns(path: str) -> bool:
    with open_file(path) as file:
        return b"from_node_id" in bytes(file.read(2**12)).lower()


@contextmanager
def under_plain_name(path: str, ending: str, is_copy: bool = False) -> Iterator[Path]:
    """A file and its companions in a folder of their own, for a library that wants a path.

    Such libraries read meanings into some paths, and may write beside the file. A local file is
    only linked to, unless it `is_copy`.
    """
    name = file_name(path)
    files = {f"layer{ending}": path}
    for own, original in companions(path).items():
        rest = ending + own[len(name) :] if own.startswith(name) else Path(own).suffix
        files[f"layer{rest}"] = original
    with tempfile.TemporaryDirectory(prefix="srd-file-") as folder:
        for own, original in files.items():
            if not is_copy and (local := Path(folder_at(original).address).expanduser()).is_file():
                Path(folder, own).symlink_to(local.absolute())
                continue
            with open_file(original) as file, Path(folder, own).open("wb") as copy:
                limits.check_unpacked_size(file.size(), path)
                shutil.copyfileobj(file, copy)
        yield Path(folder, f"layer{ending}")
