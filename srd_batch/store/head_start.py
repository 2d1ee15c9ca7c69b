"""Give a new folder the parts of an earlier run, so that it works out only what has changed.

They come as the generation that an update would have set aside, from which a run takes what still
holds. So the folder is never taken for complete too soon, and never needs the earlier one again.
"""

from contextlib import suppress

from srd_batch.errors import InputError
from srd_batch.store import contents
from srd_batch.store.contents import PREVIOUS
from srd_batch.store.manifest import FILE, FORMAT_VERSION, Manifest, load_manifest
from srd_batch.store.parts import each
from srd_batch.wording import notes
from srd_workers.folders import Folder


def give(folder: Folder, earlier: Folder) -> None:
    """An earlier run is only a saving. If it cannot be used, all is worked out anew."""
    if FILE in folder.files():
        return
    try:
        manifest = load_manifest(earlier)
        if manifest is None:
            raise InputError(f"{earlier}: there is no {FILE}.")
        # Rows of the first releases would be kept with the draws and the names of their time.
        if manifest.format_version == FORMAT_VERSION and manifest.draws_by_name:
            (previous := folder.child(PREVIOUS)).write(FILE, earlier.read(FILE))
            paths = manifest.parts.keys() & contents.stored_parts(earlier).keys()
            each(folder, lambda path: previous.copy_from(earlier, path), paths)
    except (InputError, OSError) as error:
        notes.warning(f"What cannot be taken from the earlier run is worked out anew. {error}")


def manifest_in(folder: Folder) -> Manifest | None:
    """That of the earlier run, for a folder that has none of its own yet."""
    with suppress(InputError):
        if not contents.stored_parts(folder):
            return load_manifest(folder.child(PREVIOUS))
    return None


def drop(folder: Folder) -> None:
    """What the run had no use for."""
    contents.delete_parts(folder.child(PREVIOUS))
    for name in (f"{PREVIOUS}/{FILE}", PREVIOUS):
        folder.delete(name)
